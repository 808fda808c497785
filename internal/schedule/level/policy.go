package level

import (
	"math"
	"slices"

	"github.com/lowpeak/lowpeak/internal/schedule"
)

// Policy places the visits of one room type on one day.
type Policy struct {
	forecast Forecaster
	prices   prices
}

// New returns a policy. It does no work until it is asked to choose.
func New(forecast Forecaster) *Policy { return &Policy{forecast: forecast} }

// Choose implements schedule.Policy.
func (l *Policy) Choose(day *schedule.Day, r schedule.Request, feasible []int) schedule.Choice {
	if len(feasible) == 1 {
		return schedule.Choice{Slot: feasible[0]}
	}
	rules, load := day.Rules(), day.Load(r.Type)
	steps := warmSteps
	if l.prices.room == nil {
		steps *= 4
		l.prices.room = make([]float64, len(load))
		if rules.MaxStarts != schedule.Unlimited {
			l.prices.start = slices.Repeat([]float64{-3}, len(load))
		}
	}
	f := l.forecast(day.Count(r.Type))
	p := plans.Get().(*plan)
	defer plans.Put(p)
	length := rules.RoomSlots(r.Minutes)
	p.prices, p.day, p.load, p.kinds, p.requests, p.notBefore = &l.prices, day, load, f.Kinds, f.Requests, r.NotBefore
	p.own = Kind{Length: length, First: feasible[0], Last: feasible[len(feasible)-1], Share: 1}
	p.budget = priceBudget
	p.sharpness = sharpness * math.Pow((f.Requests+1)/10, -0.25)
	p.reset(len(load))
	p.quote()
	for range steps {
		p.spread()
		p.adjust()
		p.quote()
	}
	peak := slices.Max(load)
	best, bestCost := 0, math.Inf(1)
	for _, s := range feasible {
		cost := -math.Log(p.enter[s] * p.leave[s+length])
		if slices.Max(load[s:s+length]) == peak {
			cost += raisePenalty
		}
		if s == 0 || load[s-1] > load[s] {
			cost -= touchBonus
		}
		if e := s + length; e == len(load) || load[e] > load[e-1] {
			cost -= touchBonus
		}
		if cost < bestCost {
			best, bestCost = s, cost
		}
	}
	return schedule.Choice{Slot: best}
}
