package level

import (
	"math"
	"math/bits"
	"slices"
)

// kindSet holds indexes into a forecast's kinds.
type kindSet [2]uint64

var everyKind = kindSet{math.MaxUint64, math.MaxUint64}

func (s kindSet) or(o kindSet) kindSet  { return kindSet{s[0] | o[0], s[1] | o[1]} }
func (s kindSet) and(o kindSet) kindSet { return kindSet{s[0] & o[0], s[1] & o[1]} }
func (s kindSet) has(i int) bool        { return s[i/64]>>(i%64)&1 == 1 }
func (s *kindSet) add(i int)            { s[i/64] |= 1 << (i % 64) }

func (s kindSet) sum(values *[MaxKinds]float64) float64 {
	sum := 0.0
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			sum += values[64*i+bits.TrailingZeros64(word)]
		}
	}
	return sum
}

// gaps tells which kinds fit into the stretches of a day that have a room free.
type gaps struct {
	notBefore int
	// By a number of slots or a boundary: the kinds that are no longer, that can end
	// by then, and that can start then or later.
	within, endBy, startFrom []kindSet
}

func (g *gaps) reset(kinds []Kind, slots, notBefore int) {
	g.notBefore = notBefore
	for _, list := range [...]*[]kindSet{&g.within, &g.endBy, &g.startFrom} {
		*list = slices.Grow((*list)[:0], slots+1)[:slots+1]
		clear(*list)
	}
	for i, k := range kinds {
		g.within[k.Length].add(i)
		g.endBy[k.First+k.Length].add(i)
		g.startFrom[k.Last].add(i)
	}
	for t := 1; t <= slots; t++ {
		g.within[t], g.endBy[t] = g.within[t].or(g.within[t-1]), g.endBy[t].or(g.endBy[t-1])
		g.startFrom[slots-t] = g.startFrom[slots-t].or(g.startFrom[slots-t+1])
	}
}

// under returns the kinds that fit within so many rooms, and the sum of the gaps'
// squared lengths, which is larger when they are few and long.
func (g *gaps) under(load []int, rooms int) (fit kindSet, squares int) {
	for from := g.notBefore; from < len(load); from++ {
		to := from
		for to < len(load) && load[to] < rooms {
			to++
		}
		if to > from {
			fit = fit.or(g.within[to-from].and(g.endBy[to]).and(g.startFrom[from]))
			squares += (to - from) * (to - from)
		}
		from = to
	}
	return fit, squares
}
