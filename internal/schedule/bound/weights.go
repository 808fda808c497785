package bound

import (
	"slices"

	"github.com/lowpeak/lowpeak/internal/schedule"
	"github.com/lowpeak/lowpeak/internal/schedule/mpas"
)

// A weight is dual feasible: lengths that fit in one room never weigh more than the
// room's own length does.
type weight func(length int) int

// maxParts caps the shares into which byParts cuts a room. Finer ones are close to
// the plain length.
const maxParts = 20

// weighted is the best bound from dual-feasible weights. It ignores the windows, and
// sees the exact lengths that a coarse linear program rounds.
func (d demand) weighted() int {
	var sizes []int
	var lengths []kind
	for _, k := range d.kinds {
		sizes = append(sizes, slices.Repeat([]int{k.Length}, k.count)...)
		if n := len(lengths); n > 0 && lengths[n-1].Length == k.Length {
			lengths[n-1].count += k.count
		} else {
			lengths = append(lengths, k)
		}
	}
	rooms := mpas.LowerBound(d.slots, sizes)
	try := func(w weight) {
		total := 0
		for _, k := range lengths {
			total += k.count * w(k.Length)
		}
		rooms = max(rooms, schedule.CeilDiv(total, w(d.slots)))
	}
	for _, k := range lengths {
		if 2*k.Length <= d.slots {
			try(byThreshold(d.slots, k.Length))
			try(byUnits(d.slots, k.Length))
		}
	}
	for parts := 2; parts <= min(maxParts, d.slots); parts++ {
		try(byParts(d.slots, parts))
	}
	return rooms
}

// byThreshold drops items shorter than least, and gives a whole room to an item that
// leaves less than that (Martello and Toth).
func byThreshold(room, least int) weight {
	return func(length int) int {
		switch {
		case length > room-least:
			return room
		case length < least:
			return 0
		}
		return length
	}
}

// byUnits counts the whole units in a short item, and charges a long one for the
// units that it shuts out (Carlier, Clautiaux and Moukrim).
func byUnits(room, unit int) weight {
	return func(length int) int {
		switch {
		case 2*length > room:
			return 2 * (room/unit - (room-length)/unit)
		case 2*length == room:
			return room / unit
		}
		return 2 * (length / unit)
	}
}

// byParts cuts the room into equal parts and counts the cuts that an item must cross
// (Fekete and Schepers). With three parts, an item just over a third weighs a half.
func byParts(room, parts int) weight {
	return func(length int) int {
		whole := length * parts / room
		if length*parts%room == 0 {
			return whole * (parts - 1)
		}
		return whole * parts
	}
}
