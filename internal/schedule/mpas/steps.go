package mpas

import "slices"

// The most rooms that one group of each step takes.
const (
	step1Rooms = 7
	step2Rooms = 2
	step3Rooms = 20
	step4Rooms = 11
	step7Rooms = 13
	step8Rooms = 10
)

// roomsPerSpare is the number of recipe rooms in step 5 that earn a spare Large.
const roomsPerSpare = 15

// group reports one bundle of rooms made by a step.
type group struct {
	step         int     // from 1
	recipe       *recipe // in steps 5 and 6
	made, listed int
}

// rematcher is the offline phase. It never changes a start.
type rematcher struct {
	stock
	g       int
	result  Assignment
	step    int         // from 0
	pieces  []piece     // scratch for the group being gathered
	facing  pile        // scratch for match
	observe func(group) // may be nil
}

// rematch gives a room to each item that holds a place, and -1 to the others.
func rematch(s *sets, items int, observe func(group)) Assignment {
	m := &rematcher{g: s.g, observe: observe, result: Assignment{Rooms: slices.Repeat([]int{-1}, items)}}
	m.fill(s)
	for step, run := range [...]func(){
		m.largeThird, m.largeMedium, m.largeThirdQuarter, m.largeMediumQuarter, m.largeSmall,
		m.thirdSmall, m.largeQuarter, m.thirdQuarter, m.grouping, m.leftovers,
	} {
		m.step = step
		run()
	}
	return m.result
}

// room puts the pieces in a new room.
func (m *rematcher) room(pieces ...piece) {
	for _, x := range pieces {
		for _, b := range [...]*bin{x.bin, x.interior} {
			if b == nil {
				continue
			}
			for _, c := range b.claims {
				if c.held {
					m.result.Rooms[c.item] = m.result.Count
				}
			}
		}
	}
	m.result.Count++
	m.result.Steps[m.step]++
}

func (m *rematcher) fits(a, b piece) bool { return int(a.reach)+int(b.reach) <= m.g }

// match puts a group in as few rooms as it can take: each left piece, widest
// first, gets the narrowest right piece that remains, if the two fit.
func (m *rematcher) match(pieces []piece) {
	facing := pile{m.facing[left][:0], m.facing[right][:0]}
	for _, x := range pieces {
		if x.alone {
			m.room(x)
		} else {
			facing.put(x)
		}
	}
	m.pieces, m.facing = pieces[:0], facing
	slices.SortFunc(facing[left], byReach)
	slices.SortFunc(facing[right], byReach)
	for len(facing[left]) > 0 {
		if x := facing.biggest(left); len(facing[right]) > 0 && m.fits(x, facing[right][0]) {
			m.room(x, facing.smallest(right))
		} else {
			m.room(x)
		}
	}
	m.lone(&facing, facing.len())
}

// lone gives n spare pieces a room each.
func (m *rematcher) lone(p *pile, n int) {
	for range n {
		m.room(p.spare())
	}
}

// group runs build, which should make at most listed rooms, and returns how many it made.
func (m *rematcher) group(r *recipe, listed int, build func()) int {
	before := m.result.Count
	build()
	made := m.result.Count - before
	if m.observe != nil {
		m.observe(group{m.step + 1, r, made, listed})
	}
	return made
}

// facesLarge reports whether the n smallest of each side fit, in order, opposite
// the n smallest Large of the other.
func (m *rematcher) facesLarge(p *pile, n int) bool {
	if !p.has(n) || !m.large.has(n) {
		return false
	}
	for _, s := range sides {
		for i := range n {
			if !m.fits(p[s][i], m.large[s.opposite()][i]) {
				return false
			}
		}
	}
	return true
}

// faceLarge makes the rooms that facesLarge tested.
func (m *rematcher) faceLarge(p *pile, n int) {
	for _, s := range sides {
		for range n {
			m.room(p.smallest(s), m.large.smallest(s.opposite()))
		}
	}
}

// Step 1.
func (m *rematcher) largeThird() {
	for m.large.len() >= 5 && m.facesLarge(&m.outer, 2) {
		m.group(nil, step1Rooms, func() {
			m.faceLarge(&m.outer, 2)
			m.room(m.takeInner(left))
			m.room(m.takeInner(right))
			m.lone(&m.large, 1)
		})
	}
}

// Step 2.
func (m *rematcher) largeMedium() {
	for m.facesLarge(&m.medium, 1) {
		m.group(nil, step2Rooms, func() { m.faceLarge(&m.medium, 1) })
	}
}

// Step 3.
func (m *rematcher) largeThirdQuarter() {
	for m.large.has(7) && m.thirdSets() > 0 && m.quarterSets() > 0 {
		pieces := m.takeThirds(takeBoth(m.pieces, 14, m.large.biggest), 1)
		m.group(nil, step3Rooms, func() { m.match(m.takeSets(pieces, quarterCategory, 1)) })
	}
}

// Step 4. A Half item may not fit opposite a Quarter set's large bin.
func (m *rematcher) largeMediumQuarter() {
	belowHalf := categories[halfCategory+1].upTo
	for m.large.has(4) && m.smallestWithin(&m.medium, 1, belowHalf) && m.quarterSets() > 0 {
		pieces := takeBoth(takeBoth(m.pieces, 8, m.large.biggest), 2, m.medium.smallest)
		m.group(nil, step4Rooms, func() { m.match(m.takeSets(pieces, quarterCategory, 1)) })
	}
}

// smallestWithin reports whether each side has n pieces that reach at most limit.
func (m *rematcher) smallestWithin(p *pile, n int, limit frac) bool {
	return p.has(n) && int(max(p[left][n-1].reach, p[right][n-1].reach)) <= limit.of(m.g)
}

// biggestBeyond reports whether each side has n pieces that reach past limit.
func (m *rematcher) biggestBeyond(p *pile, n int, limit frac) bool {
	return p.has(n) && int(min(p[left][len(p[left])-n].reach, p[right][len(p[right])-n].reach)) > limit.of(m.g)
}

// Step 5.
func (m *rematcher) largeSmall() {
	rooms := 0
	for r := range passes(func(r *recipe) bool { return r.large > 0 }) {
		for m.supplies(r) {
			for rooms += m.apply(r); rooms >= roomsPerSpare && m.large.len() > 0; rooms -= roomsPerSpare {
				m.lone(&m.large, 1)
			}
		}
	}
}

// Step 6.
func (m *rematcher) thirdSmall() {
	for r := range passes(func(r *recipe) bool { return r.thirds > 0 }) {
		for m.supplies(r) {
			m.apply(r)
		}
	}
}

func (m *rematcher) supplies(r *recipe) bool {
	switch {
	case len(m.complete[thirdCategory+r.small]) == 0 || m.thirdSets() < r.thirds || m.quarterSets() < r.quarters:
		return false
	case r.atMost != frac{}:
		return m.smallestWithin(&m.large, r.large/2, r.atMost)
	case r.above != frac{}:
		return m.biggestBeyond(&m.large, r.large/2, r.above)
	}
	return m.large.has(r.large / 2)
}

func (m *rematcher) apply(r *recipe) int {
	take := m.large.biggest
	if r.atMost != (frac{}) {
		take = m.large.smallest
	}
	pieces := takeBoth(m.takeSets(m.pieces, thirdCategory+r.small, 1), r.large, take)
	pieces = m.takeSets(m.takeThirds(pieces, r.thirds), quarterCategory, r.quarters)
	return m.group(r, r.rooms, func() { m.match(pieces) })
}

// Step 7.
func (m *rematcher) largeQuarter() {
	for m.large.len() >= 9 && m.quarterSets() > 0 {
		m.group(nil, step7Rooms, func() {
			m.match(m.takeSets(m.pieces, quarterCategory, 1))
			m.lone(&m.large, 9)
		})
	}
}

// Step 8.
func (m *rematcher) thirdQuarter() {
	for m.thirdSets() >= 2 && m.quarterSets() > 0 {
		m.group(nil, step8Rooms, func() { m.match(m.takeSets(m.takeThirds(m.pieces, 2), quarterCategory, 1)) })
	}
}

// Step 9. Its lone Large would get a room each in step 10 anyway; the proof counts them here.
func (m *rematcher) grouping() {
	for m.medium.has(1) {
		m.room(m.medium.smallest(left), m.medium.smallest(right))
	}
	for m.thirdSets() > 0 {
		m.group(nil, categories[thirdCategory].alone, func() { m.match(m.takeThirds(m.pieces, 1)) })
	}
	m.lone(&m.large, 11*min(m.result.Steps[m.step]/5, m.large.len()/11))
}

// Step 10.
func (m *rematcher) leftovers() {
	for _, p := range []*pile{&m.veryLarge, &m.large, &m.medium} {
		m.lone(p, p.len())
	}
	for c, cat := range categories {
		for _, bins := range slices.Concat(m.complete[c], m.partial[c]) {
			m.group(nil, cat.alone, func() { m.match(appendSet(m.pieces, c, bins)) })
		}
	}
}
