package mpas

import "sort"

// frac is an exact share of the day.
type frac struct{ num, den int }

// of is the longest whole length within that share of g slots, so d <= f.of(g)
// is the cross-multiplied comparison and rounds no cutoff.
func (f frac) of(g int) int { return f.num * g / f.den }

// class is what the paper calls an item's type.
type class uint8

const (
	veryLarge class = iota
	large
	medium
	third
	small
)

// category is a range of sizes, from above the next row's upTo to its own.
type category struct {
	class class
	upTo  frac
	set   []shape // the bins of a complete set
	alone int     // the most rooms that a complete set takes without partners
}

// Indexes into categories. Small category Sn is at thirdCategory + n.
const (
	halfCategory    = 11
	thirdCategory   = 20
	quarterCategory = thirdCategory + 3
	tinyCategory    = thirdCategory + 18
)

// categories is in falling order of size. Stored spots depend on its cutoffs and
// on the order of each set's bins.
var categories = [...]category{
	{veryLarge, frac{1, 1}, []shape{{type1, left, 1}}, 1},

	{large, frac{11, 16}, pairSet, 2},
	{large, frac{2, 3}, pairSet, 2},
	{large, frac{642, 1000}, pairSet, 2},
	{large, frac{635, 1000}, pairSet, 2},
	{large, frac{625, 1000}, pairSet, 2},
	{large, frac{6, 10}, pairSet, 2},
	{large, frac{588, 1000}, pairSet, 2},
	{large, frac{57, 100}, pairSet, 2},
	{large, frac{6, 11}, pairSet, 2},
	{large, frac{54, 100}, pairSet, 2},

	{medium, frac{1, 2}, pairSet, 1}, // Half
	{medium, frac{46, 100}, pairSet, 1},
	{medium, frac{5, 11}, pairSet, 1},
	{medium, frac{43, 100}, pairSet, 1},
	{medium, frac{412, 1000}, pairSet, 1},
	{medium, frac{4, 10}, pairSet, 1},
	{medium, frac{375, 1000}, pairSet, 1},
	{medium, frac{365, 1000}, pairSet, 1},
	{medium, frac{358, 1000}, pairSet, 1},

	{third, frac{11, 32}, thirdSet, 4},

	// Each set lists its type 2 small, type 2 large and type 1 bins.
	{small, frac{1, 3}, smallSet(none, bins{2, 1}, bins{2, 3}), 3},                       // S1, Sup-Category 3
	{small, frac{3125, 10000}, smallSet(bins{4, 1}, none, bins{3, 3}), 5},                // S2, Category 3
	{small, frac{27, 100}, smallSet(bins{4, 1}, bins{2, 2}, bins{1, 3}), 4},              // S3, Quarter
	{small, frac{25, 100}, smallSet(bins{4, 1}, none, bins{2, 4}), 4},                    // S4, Sup-Category 4
	{small, frac{23, 100}, smallSet(bins{2, 1}, bins{4, 2}, none), 3},                    // S5, Category 4
	{small, frac{215, 1000}, smallSet(bins{2, 1}, bins{6, 2}, none), 4},                  // S6, Sub-Category 4
	{small, frac{206, 1000}, smallSet(bins{2, 1}, bins{6, 2}, none), 4},                  // S7, Sub-Sub-Category 4
	{small, frac{2, 10}, smallSet(bins{2, 1}, bins{4, 2}, bins{2, 5}), 5},                // S8, Sup-Category 5
	{small, frac{1825, 10000}, smallSet(bins{4, 1}, bins{10, 2}, bins{6, 5}), 13},        // S9, Category 5
	{small, frac{179, 1000}, smallSet(bins{4, 1}, bins{10, 2}, bins{6, 5}), 13},          // S10, Sub-Category 5
	{small, frac{1, 6}, smallSet(bins{2, 1}, bins{2, 2}, bins{2, 6}), 4},                 // S11, Sup-Category 6
	{small, frac{5, 32}, smallSet(bins{4, 2}, none, bins{2, 6}), 4},                      // S12, Category 6
	{small, frac{1, 7}, smallSet(bins{4, 2}, bins{2, 3}, bins{2, 7}), 5},                 // S13, Category 7
	{small, frac{1, 8}, smallSet(bins{2, 2}, bins{2, 3}, bins{2, 8}), 4},                 // S14, Category 8
	{small, frac{1, 9}, smallSet(bins{2, 2}, bins{2, 3}, bins{2, 9}), 4},                 // S15, Category 9
	{small, frac{1, 10}, smallSet(bins{2, 3}, bins{2, 4}, bins{2, 10}), 4},               // S16, Category 10
	{small, frac{1, 11}, smallSet(bins{2, 3}, bins{2, 5}, bins{2, 11}), 4},               // S17, Category 11
	{small, frac{1, 12}, smallSet(bins{2, byLoad}, bins{2, byLoad}, bins{2, byLoad}), 4}, // S18, Category 12
}

// classify returns the category of a size from 1 to g.
func classify(g, size int) int {
	return sort.Search(len(categories), func(c int) bool {
		f := categories[c].upTo
		return size*f.den > f.num*g
	}) - 1
}
