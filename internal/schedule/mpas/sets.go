package mpas

import (
	"cmp"
	"slices"
)

// claim is an item that names a place in a bin.
type claim struct {
	offset, size int32
	item         int32 // the caller's index
	held         bool  // false while the place is another claim's
}

// bin keeps claims that collide as well as those that hold a place, and settles
// them by position. So the order in which they came leaves no trace.
type bin struct {
	claims             []claim
	count, load, reach int32 // of those held
}

func (b *bin) settle(s shape) {
	b.count, b.load, b.reach = 0, 0, 0
	for i := range b.claims {
		c := &b.claims[i]
		c.held = c.offset >= b.reach && (s.items == byLoad || int(b.count) < s.items)
		if c.held {
			b.count, b.load, b.reach = b.count+1, b.load+c.size, c.offset+c.size
		}
	}
}

// gap returns the first free offset at which an item fits within [from, to).
func (b *bin) gap(from, to, size int) (int, bool) {
	for _, c := range b.claims {
		if !c.held {
			continue
		}
		if from+size <= int(c.offset) {
			break
		}
		from = int(c.offset + c.size)
	}
	return from, from+size <= to
}

// binID names a bin of the smallest category.
type binID struct{ set, bin int }

// sets holds a day's items.
type sets struct {
	g          int
	byCategory [len(categories)]shelf
	overflowed map[binID]int // the items that each bin turned away
	// tie orders two items that claim the same place. It may be nil.
	tie func(a, b int32) int
}

func newSets(g int) *sets {
	s := &sets{g: g, overflowed: map[binID]int{}}
	for c := range s.byCategory {
		s.byCategory[c] = shelf{categories[c].set, map[int][]bin{}}
	}
	return s
}

func (s *sets) compare(a, b claim) int {
	order := cmp.Or(cmp.Compare(a.offset, b.offset), cmp.Compare(a.size, b.size))
	if order == 0 && s.tie != nil {
		return s.tie(a.item, b.item)
	}
	return order
}

func (s *sets) add(p spot, item int) {
	bins := s.byCategory[p.category].open(p.set)
	b, c := &bins[p.bin], claim{offset: int32(p.offset), size: int32(p.size), item: int32(item)}
	at, _ := slices.BinarySearchFunc(b.claims, c, s.compare)
	b.claims = slices.Insert(b.claims, at, c)
	b.settle(p.shape())
	s.countOverflow(p.overflow, 1)
}

func (s *sets) remove(p spot) {
	bins := s.byCategory[p.category].get(p.set)
	if bins == nil {
		return
	}
	b := &bins[p.bin]
	at := slices.IndexFunc(b.claims, func(c claim) bool { return int(c.offset) == p.offset && int(c.size) == p.size })
	if at < 0 {
		return
	}
	b.claims = slices.Delete(b.claims, at, at+1)
	b.settle(p.shape())
	s.countOverflow(p.overflow, -1)
}

func (s *sets) countOverflow(o overflow, delta int) {
	for b := 0; o.bins>>b != 0; b++ {
		if o.bins>>b&1 == 1 {
			s.overflowed[binID{o.set, b}] += delta
		}
	}
}

// closed reports whether bin b of a set takes no more items.
func (s *sets) closed(category, number int, bins set, b int) bool {
	sh, load := categories[category].set[b], int(bins[b].load)
	if sh.items != byLoad {
		return int(bins[b].count) == sh.items
	}
	if mark := tinyBins[sh.kind].closes; load*mark.den >= mark.num*s.g {
		return true
	}
	// An overflow stops counting once cancellations have drained the bin.
	return load > overflowLoad.of(s.g) && s.overflowed[binID{number, b}] > 0
}

func (s *sets) complete(category, number int, bins set) bool {
	for b := range bins {
		if !s.closed(category, number, bins, b) {
			return false
		}
	}
	return true
}
