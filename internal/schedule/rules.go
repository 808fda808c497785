package schedule

// Span is the half-open interval [Start, End), in minutes after opening.
type Span struct{ Start, End int }

// Overlaps reports whether the two spans share a minute.
func (s Span) Overlaps(o Span) bool { return s.Start < o.End && o.Start < s.End }

// Contains reports whether the span covers the minute.
func (s Span) Contains(minute int) bool { return s.Start <= minute && minute < s.End }

// Unlimited sets no limit on a number of rooms or of starts.
const Unlimited = 0

// Rules are the limits of one day.
type Rules struct {
	SlotMinutes     int
	OpenMinutes     int // from opening to closing
	TurnoverMinutes int
	MaxStarts       int     // in one slot, over all room types; or Unlimited
	Rooms           []int   // by room type; each may be Unlimited
	Breaks          []Span  // no visit starts inside one
	Nurses          *Nurses // nil when nurses set no limit
}

// RoomSlots is the number of slots for which a visit of this length takes a room.
func (r Rules) RoomSlots(minutes int) int {
	return CeilDiv(minutes+r.TurnoverMinutes, r.SlotMinutes)
}

// LastSlot is the latest start that lets a visit of this length end by closing.
// It is negative when the visit is longer than the day.
func (r Rules) LastSlot(minutes int) int {
	return FloorDiv(r.OpenMinutes-minutes, r.SlotMinutes)
}

// Slots is the number of slots in which a room can be taken. Turnover may run
// past closing, so it can exceed the open hours.
func (r Rules) Slots() int { return r.RoomSlots(r.OpenMinutes) }

// InBreak reports whether no visit may start at the minute.
func (r Rules) InBreak(minute int) bool {
	for _, b := range r.Breaks {
		if b.Contains(minute) {
			return true
		}
	}
	return false
}

// FloorDiv divides by a positive b, rounding down.
func FloorDiv(a, b int) int {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}

// CeilDiv divides by a positive b, rounding up.
func CeilDiv(a, b int) int { return FloorDiv(a+b-1, b) }
