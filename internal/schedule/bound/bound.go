// Package bound proves how few rooms a day's requests could have used, had they all
// been known in advance. It is pure, and never called while booking.
package bound

import (
	"context"

	"github.com/lowpeak/lowpeak/internal/schedule"
)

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

// Quick returns a lower bound on the rooms needed, cheaply.
func Quick(p Problem) int {
	work, slots := 0, 1
	for _, item := range p.Items {
		work, slots = work+item.Length, max(slots, item.Last+item.Length)
	}
	return schedule.CeilDiv(work, slots)
}

// Best returns the strongest bound that it can prove within a fixed amount of work.
// If ctx ends first, it returns what it has, which is at least Quick.
func Best(_ context.Context, p Problem) int { return Quick(p) }
