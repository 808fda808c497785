package level

import (
	"math"

	"github.com/lowpeak/lowpeak/internal/schedule"
)

// Nurses are priced in the first and the last minute of each slot, since set-ups meet
// in the one and take-downs in the other.
const probesPerSlot = 2

const (
	nurseBudget = 100 // the most that a nurse costs for a whole day, at each probe
	noNurseLeft = 2   // a minute that no further visit can cross counts as so many nurses short
)

// probe is a minute at which nurses are priced, the same in each slot.
type probe struct {
	minute          int
	setup, takedown int // how many of a visit's first and last slots take a whole nurse in it
}

func (p *plan) probes() [probesPerSlot]probe {
	n, step := p.rules.Nurses, p.rules.SlotMinutes
	at := func(minute int) probe {
		return probe{minute, schedule.CeilDiv(n.SetupMinutes-minute, step), (n.TakedownMinutes + minute) / step}
	}
	return [...]probe{at(0), at(step - 1)}
}

// quoteNurses adds the price of the nurses' attention to the cost of a visit.
func (p *plan) quoteNurses() {
	if p.nurse == nil {
		return
	}
	slots, turnover := len(p.load), p.rules.TurnoverMinutes/p.rules.SlotMinutes
	watched := 1 / float64(p.rules.Nurses.Watch)
	sum := p.scratch[0]
	for i, probe := range p.probes() {
		sum[0] = 0
		for t, l := range p.nurse[i*slots:][:slots] {
			sum[t+1] = sum[t] + math.Exp(l)
		}
		scale := min(1, nurseBudget/sum[slots])
		for t := range slots + 1 {
			leaves := max(t-turnover, 0)
			p.toEnter[t] += scale * ((1-watched)*sum[min(t+probe.setup, slots)] - sum[t])
			p.toLeave[t] += scale * (sum[leaves] - (1-watched)*sum[max(leaves-probe.takedown, 0)])
		}
	}
}

// adjustNurses moves each price towards what the planned work leaves spare.
func (p *plan) adjustNurses() {
	if p.nurse == nil {
		return
	}
	slots, turnover := len(p.load), p.rules.TurnoverMinutes/p.rules.SlotMinutes
	watched, spare := 1/float64(p.rules.Nurses.Watch), p.day.NursesSpare()
	// begun[t] and gone[t] count the planned patients who come and leave before boundary t.
	begun, gone := p.scratch[0], p.scratch[1]
	begun[0], gone[0] = 0, 0
	for t := range slots {
		begun[t+1], gone[t+1] = begun[t]+p.starts[t], gone[t]
		if t+turnover <= slots {
			gone[t+1] += p.ends[t+turnover]
		}
	}
	for i, probe := range p.probes() {
		prices := p.nurse[i*slots:][:slots]
		for t := range prices {
			minute := t*p.rules.SlotMinutes + probe.minute
			if minute >= len(spare) {
				prices[t] = lowestPrice
				continue
			}
			busy := begun[t+1] - begun[max(t+1-probe.setup, 0)] + gone[min(t+1+probe.takedown, slots)] - gone[t+1]
			work := watched*(begun[t+1]-gone[t+1]) + (1-watched)*busy
			over := work - watched*float64(spare[minute])
			if spare[minute] <= 0 {
				over += noNurseLeft
			}
			prices[t] = adjusted(prices[t], over, work)
		}
	}
}
