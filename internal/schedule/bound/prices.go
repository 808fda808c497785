package bound

import (
	"math"

	"github.com/lowpeak/lowpeak/internal/schedule"
)

// prices charge for a room in each slot and for a start in each slot. Any prices that
// are not negative prove a bound: a schedule pays at least the cheapest start of each
// item, and at most the price of all its rooms and all the allowed starts.
type prices struct {
	before []int64 // entry t is the price of a room in all the slots before t
	start  []int64
}

// priceScale keeps every sum within 63 bits for up to 2^24 items and 2^8 rows.
const priceScale = 1 << 30

// wholePrice maps any float, even NaN, to a price from 0 to priceScale.
func wholePrice(share float64) int64 {
	if share > 0 {
		return int64(math.Round(min(share, 1) * priceScale))
	}
	return 0
}

// provedBy returns the fewest rooms that can pay for the demand, or math.MaxInt if no
// number can.
func (d demand) provedBy(p prices) int {
	if d.maxStarts == schedule.Unlimited {
		clear(p.start)
	}
	var owed int64
	for _, k := range d.kinds {
		cheapest := int64(math.MaxInt64)
		for s := k.First; s <= k.Last; s++ {
			cheapest = min(cheapest, p.before[s+k.Length]-p.before[s]+p.start[s])
		}
		owed += cheapest * int64(k.count)
	}
	for _, price := range p.start {
		owed -= price * int64(d.maxStarts)
	}
	switch room := p.before[d.slots]; {
	case owed <= 0:
		return 0
	case room == 0:
		return math.MaxInt
	default:
		return int((owed + room - 1) / room)
	}
}
