package mpas

import (
	"cmp"
	"slices"
)

// piece is a one-sided bin on its way to a room.
type piece struct {
	bin, interior *bin // interior is set only for a Third set's inner bin
	reach         int32
	side          side
	alone         bool // type 1
}

func newPiece(b *bin, s shape) piece {
	return piece{bin: b, reach: b.reach, side: s.side, alone: s.kind == type1}
}

// inner joins an edge item and an interior item, either of which may be absent.
func inner(edge, interior piece) piece {
	edge.interior, edge.reach = interior.bin, max(edge.reach, interior.reach)
	return edge
}

func byReach(a, b piece) int { return cmp.Compare(a.reach, b.reach) }

// pile is a supply of pieces by side, each side in rising order of reach.
type pile [2][]piece

func (p *pile) put(x piece)          { p[x.side] = append(p[x.side], x) }
func (p *pile) len() int             { return len(p[left]) + len(p[right]) }
func (p *pile) has(perSide int) bool { return min(len(p[left]), len(p[right])) >= perSide }

func (p *pile) smallest(s side) piece {
	x := p[s][0]
	p[s] = p[s][1:]
	return x
}

func (p *pile) biggest(s side) piece {
	x := p[s][len(p[s])-1]
	p[s] = p[s][:len(p[s])-1]
	return x
}

// spare takes the biggest piece from the side that has more.
func (p *pile) spare() piece {
	if len(p[right]) > len(p[left]) {
		return p.biggest(right)
	}
	return p.biggest(left)
}

// stock is what rematching has yet to put in rooms.
type stock struct {
	veryLarge, large, medium pile
	outer, edge, interior    pile                   // from complete Third sets
	complete                 [len(categories)][]set // Small sets
	partial                  [len(categories)][]set // Third and Small sets
}

func (k *stock) fill(s *sets) {
	singles := [...]*pile{veryLarge: &k.veryLarge, large: &k.large, medium: &k.medium}
	thirds := [...]*pile{outer: &k.outer, edge: &k.edge, interior: &k.interior}
	var most [third]int // by side; growing these piles bit by bit would copy them many times
	for c, cat := range categories[:thirdCategory] {
		most[cat.class] += len(s.byCategory[c].pages) * s.byCategory[c].perPage()
	}
	k.veryLarge[left] = make([]piece, 0, most[veryLarge])
	for _, side := range sides {
		k.large[side], k.medium[side] = make([]piece, 0, most[large]), make([]piece, 0, most[medium])
	}
	for c, cat := range categories {
		for number, bins := range s.byCategory[c].all() {
			switch {
			case cat.class < third:
				for b, sh := range cat.set {
					if bins[b].count > 0 {
						singles[cat.class].put(newPiece(&bins[b], sh))
					}
				}
			case !s.complete(c, number, bins):
				k.partial[c] = append(k.partial[c], bins)
			case cat.class == third:
				for b, sh := range cat.set {
					thirds[sh.kind].put(newPiece(&bins[b], sh))
				}
			default:
				k.complete[c] = append(k.complete[c], bins)
			}
		}
	}
	for _, p := range []*pile{&k.large, &k.medium, &k.outer, &k.edge, &k.interior} {
		slices.SortFunc(p[left], byReach)
		slices.SortFunc(p[right], byReach)
	}
}

func (k *stock) thirdSets() int   { return len(k.edge[left]) }
func (k *stock) quarterSets() int { return len(k.complete[quarterCategory]) }

func (k *stock) takeInner(s side) piece { return inner(k.edge.smallest(s), k.interior.smallest(s)) }

// takeThirds appends the six bins of each of n Third sets, smallest items first.
func (k *stock) takeThirds(group []piece, n int) []piece {
	for range n {
		for _, s := range sides {
			group = append(group, k.outer.smallest(s), k.outer.smallest(s), k.takeInner(s))
		}
	}
	return group
}

// takeSets appends the bins of n complete sets of a Small category.
func (k *stock) takeSets(group []piece, category, n int) []piece {
	for _, bins := range k.complete[category][:n] {
		group = appendSet(group, category, bins)
	}
	k.complete[category] = k.complete[category][n:]
	return group
}

// takeBoth appends n pieces, half from each side.
func takeBoth(group []piece, n int, take func(side) piece) []piece {
	for range n / 2 {
		group = append(group, take(left), take(right))
	}
	return group
}

// appendSet appends the bins of a set that are not empty.
func appendSet(group []piece, category int, bins set) []piece {
	for b, sh := range categories[category].set {
		x := newPiece(&bins[b], sh)
		if sh.kind == edge {
			x = inner(x, newPiece(&bins[b+1], sh))
		}
		if sh.kind != interior && x.reach > 0 {
			group = append(group, x)
		}
	}
	return group
}
