package postgres

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lowpeak/lowpeak/internal/booking"
)

// AppointmentsByPrefix implements booking.TransferStore.
func (s *Store) AppointmentsByPrefix(ctx context.Context, clinicID, idPrefix string) ([]*booking.Appointment, error) {
	// A range, since a prepared LIKE would not use the primary key.
	rows, _ := s.db.Query(ctx, selectAppointment+` WHERE clinic_id = $1 AND id >= $2 AND id < $2 || '~' ORDER BY id`, clinicID, idPrefix)
	found, err := pgx.CollectRows(rows, scanAppointment)
	return found, s.failed("read imported appointments", err)
}

// EndedInRoom implements booking.TransferStore.
func (s *Store) EndedInRoom(ctx context.Context, f booking.Filter) ([]*booking.Appointment, error) {
	q := clinicAndDates(f)
	q.add(`id IN (
		SELECT before #>> '{appointment,id}' FROM events
		WHERE clinic_id = ? AND before #>> '{appointment,room}' = ? AND type IN ('appointment.cancelled', 'appointment.expired'))`,
		f.Clinic, f.Room)
	rows, _ := s.db.Query(ctx, selectAppointment+` WHERE `+strings.Join(q.terms, ` AND `), q.args...)
	found, err := pgx.CollectRows(rows, scanAppointment)
	return found, s.failed("read a room's cancellations", err)
}
