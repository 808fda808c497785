package mpas

import (
	"fmt"
	"slices"
)

// Input is a run of requests with no windows, and the fewest rooms that it needs.
type Input struct {
	Slots   int   // in the day
	Sizes   []int // in slots, in order of arrival
	Optimum int
}

// HardSlots is the length of HardInput's day. A coarser grid would round its
// sizes into other categories.
const HardSlots = 10_000

// HardInput is the instance on which the algorithm's ratio tends to 427/297: n
// times over, two Medium items, a Quarter and a tiny one that just fill a room.
func HardInput(n int) (Input, error) {
	if n < 1 {
		return Input{}, fmt.Errorf("the hard input needs at least 1 room's worth of items, not %d", n)
	}
	return Input{HardSlots, slices.Repeat([]int{3438, 3438, 2501, 623}, n), n}, nil
}

// PlayAdversary forces any policy to a peak of at least 6/5 of the optimum. It
// sends n items a third of the day long and, if a fifth of them were put exactly
// in the middle, n more of two thirds. Both slots and n are multiples of 3.
//
// place books one item and returns its start, in slots. Its error ends the game.
func PlayAdversary(slots, n int, place func(size int) (start int, err error)) (Input, error) {
	in, err := thirds(slots, n)
	if err != nil {
		return Input{}, err
	}
	middle := 0
	for i := 0; i < len(in.Sizes); i++ {
		start, err := place(in.Sizes[i])
		if err != nil {
			return Input{}, fmt.Errorf("place item %d of the adversary: %w", i+1, err)
		}
		if start == slots/3 {
			middle++
		}
		if i == n-1 && 5*middle >= n {
			in = withTwoThirds(in)
		}
	}
	return in, nil
}

// RandomMix is the adversary's game with the choice left to the seed: it stops
// after the thirds with probability 2/5. Any policy's expected ratio, even a
// randomised one's, is then at least 6/5.
func RandomMix(slots, n int, seed uint64) (Input, error) {
	in, err := thirds(slots, n)
	if err != nil || mix(seed)%5 < 2 {
		return in, err
	}
	return withTwoThirds(in), nil
}

func thirds(slots, n int) (Input, error) {
	if slots < 3 || slots%3 != 0 {
		return Input{}, fmt.Errorf("the day's slots must be a positive multiple of 3, not %d", slots)
	}
	if n < 3 || n%3 != 0 {
		return Input{}, fmt.Errorf("the number of items must be a positive multiple of 3, not %d", n)
	}
	return Input{slots, slices.Repeat([]int{slots / 3}, n), n / 3}, nil
}

func withTwoThirds(in Input) Input {
	n := len(in.Sizes)
	return Input{in.Slots, append(in.Sizes, slices.Repeat([]int{2 * in.Slots / 3}, n)...), n}
}
