package level

import (
	"math"
	"slices"
	"sync"

	"github.com/lowpeak/lowpeak/internal/schedule"
)

const (
	priceBudget  = 40
	sharpness    = 4
	touchBonus   = 0.3
	raisePenalty = 100
	warmSteps    = 4
)

// prices are all that a policy keeps between decisions, as logarithms.
type prices struct {
	room  []float64 // by slot
	start []float64 // by slot; nil without a limit on starts
}

type plan struct {
	*prices
	day       *schedule.Day
	load      []int
	kinds     []Kind
	requests  float64
	own       Kind
	notBefore int
	budget    float64
	sharpness float64

	price, sum, enter, leave, starts, ends, stiff, total, weight, step, carry, open []float64
	buffer                                                                          []float64
}

var plans = sync.Pool{New: func() any { return new(plan) }}

func (p *plan) reset(slots int) {
	lists := [...]*[]float64{&p.price, &p.sum, &p.enter, &p.leave, &p.starts, &p.ends, &p.stiff, &p.total, &p.weight, &p.step, &p.carry, &p.open}
	n := slots + 1
	p.buffer = slices.Grow(p.buffer[:0], n*len(lists))[:n*len(lists)]
	clear(p.buffer)
	for i, list := range lists {
		*list = p.buffer[i*n : (i+1)*n]
	}
	rules := p.day.Rules()
	for s := p.notBefore; s < slots; s++ {
		if !rules.InBreak(s*rules.SlotMinutes) && (rules.MaxStarts == schedule.Unlimited || p.day.Starts()[s] < rules.MaxStarts) {
			p.open[s] = 1
		}
	}
}

func (p *plan) quote() {
	top, sum := slices.Max(p.room), 0.0
	for t, l := range p.room {
		p.price[t] = math.Exp(max(l-top, -30))
		sum += p.price[t]
	}
	p.enter[0], p.leave[0] = p.open[0], 1
	for t := range p.room {
		p.price[t] *= p.budget / sum
		p.sum[t+1] = p.sum[t] + p.price[t]
		e := math.Exp(p.sum[t+1])
		p.enter[t+1], p.leave[t+1] = e*p.open[t+1], 1/e
	}
	for s, l := range p.start {
		p.enter[s] *= math.Exp(-math.Exp(l))
	}
}

func (p *plan) spread() {
	clear(p.starts)
	clear(p.ends)
	clear(p.stiff)
	for _, k := range p.kinds {
		p.spreadKind(k, k.Share*p.requests)
	}
	p.spreadKind(p.own, p.own.Share)
	running := 0.0
	for t, l := range p.load {
		running += p.starts[t] - p.ends[t]
		p.total[t] = float64(l) + running
	}
}

func (p *plan) spreadKind(k Kind, count float64) {
	enter := p.enter[k.First : k.Last+1]
	leave, weight := p.leave[k.First+k.Length:][:len(enter)], p.weight[:len(enter)]
	sum := 0.0
	for i, e := range enter {
		w := e * leave[i]
		weight[i] = w
		sum += w
	}
	if sum == 0 {
		return
	}
	scale := count / sum
	starts, ends := p.starts[k.First:][:len(enter)], p.ends[k.First+k.Length:][:len(enter)]
	for i, w := range weight {
		x := w * scale
		starts[i] += x
		ends[i] += x
	}
}

func (p *plan) adjust() float64 {
	n := len(p.room)
	gap := p.weight
	for t := range n {
		gap[t] = p.total[t] - p.room[t]/p.sharpness
	}
	// Thomas's algorithm.
	p.step[0], p.carry[0] = 0, 0
	left := 1 / (p.sharpness * p.price[0])
	for t := 1; t < n; t++ {
		right := 1 / (p.sharpness * p.price[t])
		pivot := 1 / (p.starts[t] + p.ends[t] + left*(1-p.carry[t-1]) + right)
		p.carry[t] = right * pivot
		p.step[t] = (gap[t-1] - gap[t] + left*p.step[t-1]) * pivot
		left = right
	}
	p.step[n] = 0
	moved := 0.0
	for t := n - 1; t >= 0; t-- {
		p.step[t] += p.carry[t] * p.step[t+1]
		change := (p.step[t+1] - p.step[t]) / p.price[t]
		p.room[t] += max(-2, min(change, 1))
		moved = max(moved, math.Abs(p.step[t]))
	}
	top := slices.Max(p.room)
	for t := range p.room {
		p.room[t] = max(p.room[t]-top, -12)
	}
	limit := float64(p.day.Rules().MaxStarts)
	for s, l := range p.start {
		want := (float64(p.day.Starts()[s]) + p.starts[s] - limit)
		p.start[s] = min(3, l+min(1, (want-l)/(1+math.Exp(l)*p.starts[s]*2)))
	}
	return moved
}
