package mpas

import "iter"

// recipe rematches one complete set of a Small category with partners.
type recipe struct {
	small    int  // n of the category Sn
	large    int  // Large items, half from each side
	atMost   frac // if set, no Large item is longer
	above    frac // if set, every Large item is longer
	thirds   int  // Third sets
	quarters int  // Quarter sets
	rooms    int  // the most that the group takes
	full     int  // their worst mean fullness, in thousandths rounded down
}

// recipes is tried in order: by category, and atMost before above.
var recipes = [...]recipe{
	{small: 1, large: 4, atMost: frac{2, 3}, rooms: 6, full: 750},
	{small: 1, large: 6, above: frac{2, 3}, rooms: 9, full: 722},
	{small: 1, thirds: 2, rooms: 11, full: 712},

	{small: 2, large: 6, rooms: 9, full: 723},
	{small: 2, thirds: 2, rooms: 11, full: 803},

	{small: 4, large: 4, rooms: 6, full: 793},
	{small: 4, thirds: 2, rooms: 10, full: 809},
	{small: 4, large: 10, quarters: 1, rooms: 15, full: 700},
	{small: 4, thirds: 3, quarters: 1, rooms: 17, full: 794},

	{small: 5, large: 6, atMost: frac{54, 100}, rooms: 6, full: 858},
	{small: 5, large: 4, above: frac{54, 100}, rooms: 6, full: 718},
	{small: 5, thirds: 2, rooms: 10, full: 748},
	{small: 5, large: 8, quarters: 1, rooms: 12, full: 741},
	{small: 5, thirds: 3, quarters: 1, rooms: 16, full: 806},

	{small: 6, large: 8, atMost: frac{57, 100}, rooms: 8, full: 860},
	{small: 6, large: 6, above: frac{57, 100}, rooms: 9, full: 700},
	{small: 6, thirds: 2, rooms: 11, full: 747},
	{small: 6, large: 14, quarters: 2, rooms: 21, full: 732},
	{small: 6, thirds: 3, quarters: 1, rooms: 17, full: 802},

	{small: 7, large: 8, atMost: frac{588, 1000}, rooms: 8, full: 850},
	{small: 7, large: 6, above: frac{588, 1000}, rooms: 9, full: 703},
	{small: 7, thirds: 2, rooms: 11, full: 739},
	{small: 7, large: 14, quarters: 2, rooms: 21, full: 728},
	{small: 7, thirds: 3, quarters: 1, rooms: 17, full: 797},

	{small: 8, large: 6, atMost: frac{6, 10}, rooms: 8, full: 831},
	{small: 8, large: 8, above: frac{6, 10}, rooms: 12, full: 704},
	{small: 8, thirds: 3, rooms: 16, full: 728},
	{small: 8, large: 16, quarters: 2, rooms: 24, full: 714},
	{small: 8, thirds: 5, quarters: 2, rooms: 28, full: 802},

	{small: 9, large: 14, atMost: frac{635, 1000}, rooms: 20, full: 833},
	{small: 9, large: 22, above: frac{635, 1000}, rooms: 33, full: 716},
	{small: 9, thirds: 7, rooms: 39, full: 726},
	{small: 9, large: 42, quarters: 5, rooms: 63, full: 705},
	{small: 9, thirds: 12, quarters: 5, rooms: 69, full: 803},

	{small: 10, large: 14, atMost: frac{642, 1000}, rooms: 20, full: 800},
	{small: 10, large: 22, above: frac{642, 1000}, rooms: 33, full: 700},
	{small: 10, thirds: 7, rooms: 39, full: 709},
	{small: 10, large: 36, atMost: frac{642, 1000}, quarters: 4, rooms: 54, full: 703},
	{small: 10, large: 42, above: frac{642, 1000}, quarters: 5, rooms: 63, full: 789},
	{small: 10, thirds: 12, quarters: 5, rooms: 69, full: 793},

	{small: 11, large: 4, atMost: frac{2, 3}, rooms: 6, full: 802},
	{small: 11, large: 6, above: frac{2, 3}, rooms: 9, full: 756},
	{small: 11, thirds: 2, rooms: 11, full: 740},
	{small: 11, large: 10, quarters: 1, rooms: 15, full: 704},
	{small: 11, thirds: 3, quarters: 1, rooms: 17, full: 797},

	{small: 12, large: 4, rooms: 6, full: 809},
	{small: 12, thirds: 2, rooms: 10, full: 819},
	{small: 12, large: 10, quarters: 1, rooms: 15, full: 707},
	{small: 12, thirds: 3, quarters: 1, rooms: 17, full: 800},

	{small: 13, large: 6, rooms: 9, full: 722},
	{small: 13, thirds: 2, rooms: 11, full: 803},
	{small: 13, large: 10, quarters: 1, rooms: 15, full: 750},
	{small: 13, thirds: 4, quarters: 1, rooms: 21, full: 805},

	{small: 14, large: 4, atMost: frac{5, 8}, rooms: 6, full: 814},
	{small: 14, large: 6, above: frac{5, 8}, rooms: 9, full: 737},
	{small: 14, thirds: 2, rooms: 11, full: 747},
	{small: 14, large: 10, quarters: 1, rooms: 15, full: 709},
	{small: 14, thirds: 4, quarters: 1, rooms: 21, full: 776},

	{small: 15, large: 4, atMost: frac{2, 3}, rooms: 6, full: 800},
	{small: 15, large: 6, above: frac{2, 3}, rooms: 9, full: 755},
	{small: 15, thirds: 2, rooms: 11, full: 739},
	{small: 15, large: 10, quarters: 1, rooms: 15, full: 703},
	{small: 15, thirds: 4, quarters: 1, rooms: 21, full: 772},

	{small: 16, large: 4, atMost: frac{6, 10}, rooms: 6, full: 848},
	{small: 16, large: 6, above: frac{6, 10}, rooms: 9, full: 743},
	{small: 16, thirds: 2, rooms: 11, full: 765},
	{small: 16, large: 10, quarters: 1, rooms: 15, full: 722},
	{small: 16, thirds: 4, quarters: 1, rooms: 21, full: 786},

	{small: 17, large: 4, atMost: frac{6, 11}, rooms: 6, full: 861},
	{small: 17, large: 6, above: frac{6, 11}, rooms: 9, full: 715},
	{small: 17, thirds: 2, rooms: 11, full: 772},
	{small: 17, large: 10, quarters: 1, rooms: 15, full: 727},
	{small: 17, thirds: 4, quarters: 1, rooms: 21, full: 789},

	{small: 18, large: 4, atMost: frac{54, 100}, rooms: 6, full: 840},
	{small: 18, large: 6, above: frac{54, 100}, rooms: 9, full: 698},
	{small: 18, thirds: 2, rooms: 11, full: 761},
	{small: 18, large: 10, quarters: 1, rooms: 15, full: 719},
	{small: 18, thirds: 4, quarters: 1, rooms: 21, full: 783},
}

// passes yields the wanted recipes in the order of steps 5 and 6: those that use
// Quarter sets, then the others. S1 and S2 have none with Quarter and need none.
func passes(wanted func(*recipe) bool) iter.Seq[*recipe] {
	return func(yield func(*recipe) bool) {
		for _, first := range [...]bool{true, false} {
			for i := range recipes {
				r := &recipes[i]
				if wanted(r) && (r.quarters > 0 || r.small <= 2) == first && !yield(r) {
					return
				}
			}
		}
	}
}
