package booking

import (
	"context"
	"strconv"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// EventType says what changed.
type EventType string

// The event types.
const (
	EventBooked          EventType = "appointment.booked"
	EventHeld            EventType = "appointment.held"
	EventConfirmed       EventType = "appointment.confirmed"
	EventMoved           EventType = "appointment.moved"
	EventEdited          EventType = "appointment.edited"
	EventRoomAssigned    EventType = "appointment.room_assigned"
	EventCancelled       EventType = "appointment.cancelled"
	EventExpired         EventType = "appointment.expired"
	EventErased          EventType = "appointment.erased"
	EventSeriesCreated   EventType = "series.created"
	EventSeriesChanged   EventType = "series.changed"
	EventSeriesCancelled EventType = "series.cancelled"
	EventSeriesErased    EventType = "series.erased"
	EventDayRematched    EventType = "day.rematched"
	EventClinicCreated   EventType = "clinic.created"
	EventClinicChanged   EventType = "clinic.changed"
)

// SystemActor is the actor of changes that nobody asked for, such as an expiry.
const SystemActor = "system"

// Event is one change, stored in the transaction that made it.
type Event struct {
	Seq           int64 // set by the store; rises in commit order for any one thing
	Type          EventType
	At            time.Time
	Actor         string
	Before, After Snapshot
}

// Snapshot holds the one thing that an event concerns, or nothing before its creation.
type Snapshot struct {
	Appointment *Appointment     `json:"appointment,omitempty"`
	Series      *Series          `json:"series,omitempty"`
	Settings    *clinic.Settings `json:"settings,omitempty"`
	Date        clinic.Date      `json:"date,omitzero"`
}

// EventPage is a stretch of a clinic's change feed.
type EventPage struct {
	Events []Event
	Cursor string // where to go on from, now or later
	More   bool
}

// Events returns the changes after the cursor, oldest first. Following the cursor
// misses none.
func (s *Service) Events(ctx context.Context, clinicID, cursor string, limit int) (EventPage, error) {
	var after int64
	if cursor != "" {
		var err error
		if after, err = strconv.ParseInt(cursor, 10, 64); err != nil || after < 0 {
			return EventPage{}, errBadCursor
		}
	}
	if err := problem.CheckRange("limit", limit, 1, MaxPageSize); err != nil {
		return EventPage{}, err
	}
	if _, err := s.Clinic(ctx, clinicID); err != nil {
		return EventPage{}, err
	}
	events, err := s.store.Events(ctx, clinicID, after, limit+1)
	if err != nil {
		return EventPage{}, err
	}
	page := EventPage{Events: events[:min(limit, len(events))], More: len(events) > limit}
	if n := len(page.Events); n > 0 {
		after = page.Events[n-1].Seq
	}
	page.Cursor = strconv.FormatInt(after, 10)
	return page, nil
}
