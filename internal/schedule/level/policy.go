package level

import (
	"slices"
	"sync"

	"github.com/lowpeak/lowpeak/internal/schedule"
)

// Steps towards balance in one decision.
const (
	firstSteps = 8 // with no prices to start from
	usualSteps = 3
	// With this many requests to come, one more hardly moves the prices, and the gaps
	// of the moment will not last. One step is enough, and gaps are not weighed.
	manyRequests = 50
)

// Policy places the visits of one room type on one day.
type Policy struct {
	forecast Forecaster
	prices   prices
}

// New returns a policy. It does no work until it is asked to choose.
func New(forecast Forecaster) *Policy { return &Policy{forecast: forecast} }

// Days share their working memory, so that an idle day keeps only its prices.
var decisions = sync.Pool{New: func() any { return new(decision) }}

// Choose implements schedule.Policy.
func (l *Policy) Choose(day *schedule.Day, r schedule.Request, feasible []int) schedule.Choice {
	if len(feasible) == 1 {
		return schedule.Choice{Slot: feasible[0]}
	}
	f := l.forecast(day.Count(r.Type))
	f.Kinds = f.Kinds[:min(len(f.Kinds), MaxKinds)]
	early, steps := f.Requests > manyRequests, usualSteps
	if early {
		steps = 1
	}
	if l.prices.room == nil {
		l.prices, steps = newPrices(day.Rules()), firstSteps
	}
	d := decisions.Get().(*decision)
	defer decisions.Put(d)
	d.begin(day, r, &l.prices, f)
	d.expect(feasible)
	d.solve(steps)
	d.rank(feasible)
	if !early {
		d.weighGaps()
	}
	return schedule.Choice{Slot: slices.MinFunc(d.shortlist, byCost).slot}
}
