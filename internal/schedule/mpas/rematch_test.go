package mpas

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// mixedSizes draws from a few categories, or from all. With longest set it takes
// each category's longest size, which makes pairings tightest.
func mixedSizes(rng *rand.Rand, g, n, kinds int, longest bool) []int {
	var ranges [][2]int
	for _, c := range rng.Perm(len(categories)) {
		from, to := 1, categories[c].upTo.of(g)
		if c != tinyCategory {
			from = lowerCutoff(c).of(g) + 1
		}
		if longest {
			from = max(from, to)
		}
		if from <= to && len(ranges) < kinds {
			ranges = append(ranges, [2]int{from, to})
			if c == thirdCategory || c == quarterCategory { // partners are needed in bulk
				ranges = append(ranges, ranges[len(ranges)-1], ranges[len(ranges)-1])
			}
		}
	}
	sizes := make([]int, n)
	for i := range sizes {
		r := ranges[rng.IntN(len(ranges))]
		sizes[i] = r[0] + rng.IntN(r[1]-r[0]+1)
	}
	return sizes
}

func TestInvariantsOnEveryGrid(t *testing.T) {
	steps := map[int]bool{}
	for g := 1; g <= 1440; g++ {
		rng, rules := newRand(g), plainRules(g)
		for round, sizes := range [][]int{
			mixedSizes(rng, g, 300, 6, true), mixedSizes(rng, g, 300, 12, false), mixedSizes(rng, g, 200, 50, g%2 == 0),
		} {
			visits := arrive(g, uint64(g), (g+round)%3 == 0, sizes)
			for _, v := range visits {
				if v.Start < 0 || v.Occupancy().End > g {
					t.Fatalf("%d slots: %+v is not within the day", g, v)
				}
			}
			a, _ := checkedRematch(t, rules, visits)
			if a.Extra != 0 || !WithinModel(rules, visits) {
				t.Fatalf("%d slots, round %d: left the model, with %d extra rooms", g, round, a.Extra)
			}
			for step, rooms := range a.Steps {
				if rooms > 0 {
					steps[step+1] = true
				}
			}
		}
	}
	if len(steps) != 10 {
		t.Errorf("the inputs reached only steps %v", slices.Sorted(maps.Keys(steps)))
	}
}

// setsOfLongest is the sizes that fill n sets of a category on exactSlots.
func setsOfLongest(category, n int) []int {
	size, items := categories[category].upTo.of(exactSlots), 0
	for _, sh := range categories[category].set {
		items += sh.items
	}
	if category == tinyCategory {
		items = 2 * (11 + 5 + 3)
	}
	return slices.Repeat([]int{size}, n*items)
}

func TestEveryRecipeFires(t *testing.T) {
	for i := range recipes {
		r := &recipes[i]
		_, atMost := largeRange(*r)
		sizes := slices.Concat(
			setsOfLongest(thirdCategory+r.small, 1), setsOfLongest(thirdCategory, r.thirds),
			setsOfLongest(quarterCategory, r.quarters), slices.Repeat([]int{atMost.of(exactSlots)}, r.large),
		)
		shuffle(newRand(i), sizes)
		a, groups := checkedRematch(t, plainRules(exactSlots), arrive(exactSlots, uint64(i), reference, sizes))
		if len(groups) != 1 || groups[0].recipe != r || a.Count > r.rooms {
			t.Errorf("%+v: groups %+v in %d rooms", *r, groups, a.Count)
		}
	}
}

func TestEveryStepFires(t *testing.T) {
	const thirdSize, quarterSize, s4Size = 343, 270, 250
	for name, tc := range map[string]struct {
		items map[int]int // by size, in thousandths
		want  [10]int
	}{
		"1":                   {map[int]int{600: 6, thirdSize: 8}, [10]int{0: 7, 9: 1}},
		"1 needs a spare":     {map[int]int{600: 4, thirdSize: 8}, [10]int{8: 4, 9: 4}},
		"2":                   {map[int]int{600: 4, 400: 4}, [10]int{1: 4}},
		"3":                   {map[int]int{687: 14, thirdSize: 8, quarterSize: 11}, [10]int{2: 20}},
		"4":                   {map[int]int{687: 8, 460: 2, quarterSize: 11}, [10]int{3: 11}},
		"4 refuses Half":      {map[int]int{687: 8, 461: 2, quarterSize: 11}, [10]int{8: 1, 9: 12}},
		"5 with a spare":      {map[int]int{687: 14, s4Size: 36}, [10]int{4: 19, 9: 1}},
		"5 with Quarter":      {map[int]int{687: 10, s4Size: 12, quarterSize: 11}, [10]int{4: 15}},
		"6":                   {map[int]int{thirdSize: 16, s4Size: 12}, [10]int{5: 10}},
		"7":                   {map[int]int{687: 10, quarterSize: 11}, [10]int{6: 13, 9: 1}},
		"8":                   {map[int]int{thirdSize: 16, quarterSize: 11}, [10]int{7: 10}},
		"9":                   {map[int]int{687: 12, 400: 2, thirdSize: 8}, [10]int{8: 16, 9: 1}},
		"10":                  {map[int]int{688: 2, 400: 1, s4Size: 12}, [10]int{9: 7}},
		"10 with partial set": {map[int]int{thirdSize: 7}, [10]int{9: 4}},
	} {
		var sizes []int
		for _, size := range slices.Sorted(maps.Keys(tc.items)) {
			sizes = append(sizes, slices.Repeat([]int{size}, tc.items[size])...)
		}
		if a, _ := checkedRematch(t, plainRules(1000), arrive(1000, 1, reference, sizes)); a.Steps != tc.want {
			t.Errorf("step %s: rooms by step %v, want %v", name, a.Steps, tc.want)
		}
	}
}

func TestRoomsStayWithin16Over11OfTheCertifiedBound(t *testing.T) {
	// The theorem allows a term that grows more slowly than the input.
	const g, items, slack = 1440, 10_000, 100
	for seed := range 20 {
		sizes := mixedSizes(newRand(seed), g, items, 3+seed%8, false)
		a, _ := checkedRematch(t, plainRules(g), arrive(g, uint64(seed), reference, sizes))
		bound := LowerBound(g, sizes)
		if bound > a.Count || 11*a.Count > 16*(bound+slack) {
			t.Errorf("seed %d: %d rooms against a bound of %d", seed, a.Count, bound)
		}
	}
}
