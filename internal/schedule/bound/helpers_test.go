package bound

import (
	"math/rand/v2"
	"slices"

	"github.com/lowpeak/lowpeak/internal/schedule"
)

// shape describes random days. A share of the items get a window of their own.
type shape struct {
	slots, items      int
	shortest, longest int
	windows           float64
	maxStarts         int
}

func (s shape) draw(seed uint64) Problem {
	r := rand.New(rand.NewPCG(seed, 1))
	p := Problem{MaxStarts: s.maxStarts}
	for range s.items {
		item := Item{Length: s.shortest + r.IntN(s.longest-s.shortest+1)}
		item.Last = s.slots - item.Length
		if r.Float64() < s.windows {
			a, b := r.IntN(item.Last+1), r.IntN(item.Last+1)
			item.First, item.Last = min(a, b), max(a, b)
		}
		p.Items = append(p.Items, item)
	}
	return p
}

// optimum tries every schedule. It reports false if the limit on starts allows none.
func optimum(p Problem, slots int) (int, bool) {
	items := slices.SortedFunc(slices.Values(p.Items), func(a, b Item) int { return b.Length - a.Length })
	load, starts, best := make([]int, slots), make([]int, slots), len(items)+1
	var place func(i, peak int)
	place = func(i, peak int) {
		if i == len(items) {
			best = peak
			return
		}
		for s := items[i].First; s <= items[i].Last; s++ {
			span := load[s : s+items[i].Length]
			next := max(peak, slices.Max(span)+1)
			if next >= best || p.MaxStarts != schedule.Unlimited && starts[s] == p.MaxStarts {
				continue
			}
			add := func(n int) {
				starts[s] += n
				for t := range span {
					span[t] += n
				}
			}
			add(1)
			place(i+1, next)
			add(-1)
		}
	}
	place(0, 0)
	return best, best <= len(items)
}
