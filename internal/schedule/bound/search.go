package bound

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// budget is the work that a search has left.
type budget struct {
	ctx   context.Context
	steps int
}

func (b *budget) spent() bool { return b.steps <= 0 || b.ctx.Err() != nil }

// search raises a bound, up to enough, for as long as it can prove that the demand
// does not fit in that many rooms.
func (d demand) search(ctx context.Context, rooms, enough int) int {
	whole, branches := &budget{ctx, programSteps}, &budget{ctx, branchSteps}
	for rooms < enough && !whole.spent() {
		lp := solve(d, rooms, whole)
		switch proved := d.provedBy(lp.prices()); {
		case proved > rooms:
			rooms = min(proved, enough)
		case lp.branchesFail(rooms, branches):
			rooms++
		default:
			return rooms
		}
	}
	return rooms
}

// fails reports whether it can prove that the demand does not fit in the rooms.
func (d demand) fails(rooms int, b *budget) bool {
	if b.spent() {
		return false
	}
	lp := solve(d, rooms, b)
	return d.provedBy(lp.prices()) > rooms || lp.branchesFail(rooms, b)
}

// branchesFail splits the schedules in two, where the program cut an item in pieces,
// and reports whether neither half fits.
func (p *program) branchesFail(rooms int, b *budget) bool {
	c, ok := p.widestCut()
	if !ok {
		return false
	}
	// Either more than n items start by the slot, or all but n start after it.
	k, n := p.kinds[c.kind], int(c.count)
	likely := p.narrowed(c.kind, n+1, k.First, c.slot)
	other := p.narrowed(c.kind, k.count-n, c.slot+1, k.Last)
	if c.count-float64(n) < 0.5 {
		likely, other = other, likely
	}
	return likely.fails(rooms, b) && other.fails(rooms, b)
}

// cut is a slot by which a fractional count of a kind's items has started.
type cut struct {
	kind, slot int
	count      float64
}

// widestCut prefers long items, far from a whole count, whose pieces lie far apart.
func (p *program) widestCut() (best cut, ok bool) {
	const wholeWithin = 1e-3
	var pieces []cut
	for i, v := range p.basis {
		if v.kind != noKind {
			pieces = append(pieces, cut{v.kind, v.from, p.value[i]})
		}
	}
	for k, key := range p.keys {
		pieces = append(pieces, cut{k, key.from, p.keyValue[k]})
	}
	slices.SortFunc(pieces, func(a, b cut) int { return cmp.Or(a.kind-b.kind, a.slot-b.slot) })
	widest := 0.0
	for i := 1; i < len(pieces); i++ {
		c, next := pieces[i-1], &pieces[i]
		if c.kind != next.kind {
			continue
		}
		next.count += c.count
		k, fraction := p.kinds[c.kind], math.Abs(c.count-math.Round(c.count))
		width := fraction * float64(k.Length*min(k.Length, next.slot-c.slot))
		if fraction > wholeWithin && width > widest && c.count > 0 && c.count < float64(k.count) {
			best, widest = cut{c.kind, (c.slot + next.slot) / 2, c.count}, width
		}
	}
	return best, widest > 0
}
