// Package bound proves how few rooms a day's requests could have used, had they all
// been known in advance. It is pure, and never called while booking.
//
// Every bound rests on integer arithmetic. Floating point only suggests prices and
// branches, so a rounding error can weaken a bound and cannot make it wrong.
package bound

import "context"

// Item is one request, in slots.
type Item struct {
	Length      int // of the room's use, turnover included
	First, Last int // the starts that it may take; 0 <= First <= Last
}

// Problem is the requests of one room type on one day.
type Problem struct {
	Items     []Item
	MaxStarts int // in one slot, or schedule.Unlimited
	Peak      int // of a known schedule, so that the search can stop there; or 0
}

// Caps on work, in steps of about a nanosecond.
const (
	quickSteps    = 500_000
	intervalSteps = 40_000_000
	programSteps  = 200_000_000 // for the linear programs of the whole day
	branchSteps   = 4_000_000   // for those of its branches
)

// Quick returns a lower bound on the rooms needed, cheaply.
func Quick(p Problem) int { return newDemand(p).forcedWork(quickSteps) }

// Best returns the strongest bound that it can prove within a fixed amount of work.
// If ctx ends first, it returns what it has, which is at least Quick.
func Best(ctx context.Context, p Problem) int {
	d := newDemand(p)
	enough := len(p.Items)
	if p.Peak > 0 {
		enough = p.Peak
	}
	rooms := d.forcedWork(quickSteps)
	for _, prove := range []func() int{
		func() int { return d.forcedWork(intervalSteps) },
		d.weighted,
		func() int { return d.coarse().search(ctx, rooms, enough) },
	} {
		if rooms >= enough || ctx.Err() != nil {
			break
		}
		rooms = max(rooms, prove())
	}
	return rooms
}
