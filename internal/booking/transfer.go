package booking

import (
	"context"
	"slices"

	"github.com/lowpeak/lowpeak/internal/problem"
)

// MaxExported is the most appointments in one export.
const MaxExported = 50_000

// TransferStore is the part of a Store that only imports and exports read.
type TransferStore interface {
	AppointmentsByPrefix(ctx context.Context, clinicID, idPrefix string) ([]*Appointment, error)
	// EndedInRoom returns those that had the filter's room when they were cancelled or
	// expired. Beside the room, it heeds only the clinic and the dates.
	EndedInRoom(ctx context.Context, f Filter) ([]*Appointment, error)
}

// Export returns all that a query selects, in order of start, whatever its cursor and
// limit. Unlike in List, a room selects the visits that were cancelled out of it too.
// It refuses more than MaxExported.
func (s *Service) Export(ctx context.Context, q Query) ([]*Appointment, error) {
	c, err := s.Clinic(ctx, q.Clinic)
	if err != nil {
		return nil, err
	}
	q.Cursor, q.Limit = "", MaxPageSize
	f, err := q.filter(c, s.Now())
	if err != nil {
		return nil, err
	}
	f.Limit = MaxExported + 1
	found, err := s.find(ctx, f)
	if err != nil {
		return nil, err
	}
	if len(found) > MaxExported {
		return nil, problem.Field("from", "over %d appointments are selected; narrow the dates with from and to", MaxExported)
	}
	if f.Room == "" {
		return found, nil
	}
	ended, err := s.store.EndedInRoom(ctx, f)
	if err != nil {
		return nil, err
	}
	// Those that ended go first, so that one cancelled between the reads counts as such.
	found = append(slices.DeleteFunc(ended, func(a *Appointment) bool {
		return f.PatientRef != "" && a.PatientRef != f.PatientRef || f.RoomType != "" && a.RoomType != f.RoomType || f.Status != "" && a.Status != f.Status
	}), found...)
	slices.SortStableFunc(found, byStart)
	return slices.CompactFunc(found, func(a, b *Appointment) bool { return a.ID == b.ID }), nil
}
