package mpas

import (
	"iter"
	"maps"
	"slices"
)

// set is the bins of one set, in the order of its category's shapes.
type set []bin

func (s set) count() int {
	n := 0
	for _, b := range s {
		n += int(b.count)
	}
	return n
}

// pageBins is roughly the number of bins in a page.
const pageBins = 64

// shelf holds one category's sets by number. Pages keep neighbouring sets together
// in memory, yet a stored spot with a huge number costs only one page.
type shelf struct {
	shapes []shape
	pages  map[int][]bin
}

func (s *shelf) perPage() int { return pageBins / len(s.shapes) }

func (s *shelf) within(page []bin, number int) set {
	return page[number%s.perPage()*len(s.shapes):][:len(s.shapes)]
}

// get returns a set, or nil if it has no item.
func (s *shelf) get(number int) set {
	if page := s.pages[number/s.perPage()]; page != nil {
		if bins := s.within(page, number); bins.count() > 0 {
			return bins
		}
	}
	return nil
}

// open returns a set, which may be empty, to add to.
func (s *shelf) open(number int) set {
	page := s.pages[number/s.perPage()]
	if page == nil {
		page = s.newPage()
		s.pages[number/s.perPage()] = page
	}
	return s.within(page, number)
}

func (s *shelf) newPage() []bin {
	items := 0
	for _, sh := range s.shapes {
		items += sh.items
	}
	page, claims := make([]bin, s.perPage()*len(s.shapes)), make([]claim, s.perPage()*items)
	for b := range page {
		n := s.shapes[b%len(s.shapes)].items
		page[b].claims, claims = claims[:0:n], claims[n:]
	}
	return page
}

// all yields the sets that have items, in rising order of number.
func (s *shelf) all() iter.Seq2[int, set] {
	return func(yield func(int, set) bool) {
		for _, p := range slices.Sorted(maps.Keys(s.pages)) {
			page := s.pages[p]
			for number := p * s.perPage(); number < (p+1)*s.perPage(); number++ {
				if bins := s.within(page, number); bins.count() > 0 && !yield(number, bins) {
					return
				}
			}
		}
	}
}
