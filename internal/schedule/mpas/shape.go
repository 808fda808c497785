package mpas

// side is the end of the day from which a bin fills.
type side uint8

const (
	left side = iota
	right
)

var sides = [...]side{left, right}

func (s side) opposite() side { return 1 - s }

// kind is a bin's part in its set.
type kind uint8

const (
	type1      kind = iota // never shares a room
	type2Large             // reaches at most 11/16
	type2Small             // reaches at most 5/16, so fits opposite any type 2 bin
	outer                  // a Third item on its own
	edge                   // the first item of a Third set's inner bin
	interior               // its second, which begins 11/32 from the edge
)

// shape describes one bin of a set.
type shape struct {
	kind  kind
	side  side
	items int // when closed; or byLoad
}

// byLoad marks the bins of the smallest category, which close on their load.
const byLoad = 0

// tinyBins gives, for a byLoad bin, the load that closes it and its longest reach.
var tinyBins = [...]struct{ closes, reach frac }{
	type1:      {frac{11, 12}, frac{1, 1}},
	type2Large: {frac{113, 300}, frac{46, 100}},
	type2Small: {frac{1, 4}, frac{5, 16}},
}

// overflowLoad is 5/16 - 1/12: no item can overflow a small bin that holds less.
var overflowLoad = frac{11, 48}

var pairSet = []shape{{type2Large, left, 1}, {type2Large, right, 1}}

// thirdSet keeps the halves of an inner bin apart, because rematching pairs any
// edge item with any interior item of its side.
var thirdSet = []shape{
	{outer, left, 1}, {outer, left, 1}, {outer, right, 1}, {outer, right, 1},
	{edge, left, 1}, {interior, left, 1}, {edge, right, 1}, {interior, right, 1},
}

// bins is a number of bins and the items in each.
type bins struct{ count, items int }

var none bins

// smallSet lists a Small set's bins in the reference order of filling.
func smallSet(smalls, larges, ones bins) []shape {
	var set []shape
	for range ones.count {
		set = append(set, shape{type1, left, ones.items})
	}
	for i := range larges.count {
		set = append(set, shape{type2Large, sides[i%2], larges.items})
	}
	for i := range smalls.count {
		set = append(set, shape{type2Small, sides[i%2], smalls.items})
	}
	return set
}

// extent is the stretch, measured from the bin's own edge, in which its items
// lie. The recipes hold for any bins that keep within it.
func (s shape) extent(g, category int) (from, to int) {
	if s.items == byLoad {
		return 0, tinyBins[s.kind].reach.of(g)
	}
	longest := categories[category].upTo.of(g)
	if s.kind == interior {
		return longest, 2 * longest
	}
	return 0, s.items * longest
}

// mirror turns an item's distance from the bin's edge into its start, and back.
func (s shape) mirror(g, at, size int) int {
	if s.side == right {
		return g - at - size
	}
	return at
}
