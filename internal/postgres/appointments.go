package postgres

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/lowpeak/lowpeak/internal/booking"
	"github.com/lowpeak/lowpeak/internal/clinic"
)

// These lists, appointmentValues and scanAppointment keep one order.
const (
	changingColumns = `date, starts_at, ends_at, room_until, time_zone, slot_minutes, earliest_start, latest_start,
		latest_end, status, hold_until, patient_ref, note, room_type, room, series_id, occurrence, policy, spot,
		version, created_at, updated_at`
	changingValues     = `$3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20, $21, $22, $23, $24`
	appointmentColumns = `clinic_id, id, ` + changingColumns

	updateAppointment = `UPDATE appointments SET (` + changingColumns + `) = (` + changingValues + `) WHERE clinic_id = $1 AND id = $2`
	selectAppointment = `SELECT ` + appointmentColumns + ` FROM appointments`
)

func appointmentValues(a *booking.Appointment) []any {
	return []any{
		a.Clinic, a.ID, a.Date.UTC(), a.Start, a.End, a.RoomUntil(), a.TimeZone, a.SlotMinutes,
		(*int16)(a.Window.EarliestStart), (*int16)(a.Window.LatestStart), (*int16)(a.Window.LatestEnd),
		string(a.Status), pgtype.Timestamptz{Time: a.HoldUntil, Valid: !a.HoldUntil.IsZero()},
		textOrNull(a.PatientRef), textOrNull(a.Note), a.RoomType, textOrNull(a.Room),
		textOrNull(a.SeriesID), pgtype.Date{Time: a.Occurrence.UTC(), Valid: a.SeriesID != ""},
		a.Policy, textOrNull(a.Spot), a.Version, a.CreatedAt, a.UpdatedAt,
	}
}

func scanAppointment(row pgx.CollectableRow) (*booking.Appointment, error) {
	var (
		a                                 booking.Appointment
		date, roomUntil                   time.Time
		earliest, latest, latestEnd       pgtype.Int2
		holdUntil                         pgtype.Timestamptz
		patient, note, room, series, spot pgtype.Text
		occurrence                        pgtype.Date
	)
	err := row.Scan(&a.Clinic, &a.ID, &date, &a.Start, &a.End, &roomUntil, &a.TimeZone, &a.SlotMinutes,
		&earliest, &latest, &latestEnd, (*string)(&a.Status), &holdUntil, &patient, &note, &a.RoomType, &room,
		&series, &occurrence, &a.Policy, &spot, &a.Version, &a.CreatedAt, &a.UpdatedAt)
	if err != nil {
		return nil, err
	}
	zone, err := clinic.LoadZone(a.TimeZone)
	if err != nil {
		return nil, fmt.Errorf("appointment %s has the unknown zone %q", a.ID, a.TimeZone)
	}
	a.Date, a.Start, a.End = clinic.DateOf(date), a.Start.In(zone), a.End.In(zone)
	a.RoomMinutes = int(roomUntil.Sub(a.Start) / time.Minute)
	a.Window = clinic.Window{EarliestStart: clockOrNil(earliest), LatestStart: clockOrNil(latest), LatestEnd: clockOrNil(latestEnd)}
	a.HoldUntil, a.CreatedAt, a.UpdatedAt = holdUntil.Time.UTC(), a.CreatedAt.UTC(), a.UpdatedAt.UTC()
	a.PatientRef, a.Note, a.Room, a.SeriesID, a.Spot = patient.String, note.String, room.String, series.String, spot.String
	if occurrence.Valid {
		a.Occurrence = clinic.DateOf(occurrence.Time)
	}
	return &a, nil
}

func textOrNull(s string) pgtype.Text { return pgtype.Text{String: s, Valid: s != ""} }

func clockOrNil(minutes pgtype.Int2) *clinic.Clock {
	if !minutes.Valid {
		return nil
	}
	return new(clinic.Clock(minutes.Int16))
}

// Appointment implements booking.Session.
func (s session) Appointment(ctx context.Context, clinicID, id string) (*booking.Appointment, error) {
	rows, _ := s.db.Query(ctx, selectAppointment+` WHERE clinic_id = $1 AND id = $2`, clinicID, id)
	a, err := pgx.CollectOneRow(rows, scanAppointment)
	return a, s.failed("read an appointment", err)
}

// Appointments implements booking.Session.
func (s session) Appointments(ctx context.Context, f booking.Filter) ([]*booking.Appointment, error) {
	q := clinicAndDates(f)
	for _, c := range [][2]string{{"patient_ref", f.PatientRef}, {"series_id", f.SeriesID}, {"room_type", f.RoomType}, {"room", f.Room}} {
		if c[1] != "" {
			q.add(c[0]+` = ?`, c[1])
		}
	}
	if f.Status != "" {
		q.add(`CASE WHEN status = 'held' AND hold_until <= ? THEN 'expired' ELSE status END = ?`, f.Now, string(f.Status))
	}
	if p := f.After; p != nil {
		q.add(`(date, starts_at, id) > (?, ?, ?)`, p.Date.UTC(), p.Start, p.ID)
	}
	sql := selectAppointment + ` WHERE ` + strings.Join(q.terms, ` AND `) + ` ORDER BY date, starts_at, id`
	if f.Limit > 0 {
		q.args = append(q.args, f.Limit)
		sql += fmt.Sprintf(` LIMIT $%d`, len(q.args))
	}
	rows, _ := s.db.Query(ctx, sql, q.args...)
	found, err := pgx.CollectRows(rows, scanAppointment)
	return found, s.failed("list appointments", err)
}

// conditions builds a WHERE clause of only the filters given, so that each mix of
// filters gets its own plan.
type conditions struct {
	terms []string
	args  []any
}

func clinicAndDates(f booking.Filter) (q conditions) {
	q.add(`clinic_id = ?`, f.Clinic)
	if f.From != nil {
		q.add(`date >= ?`, f.From.UTC())
	}
	if f.To != nil {
		q.add(`date <= ?`, f.To.UTC())
	}
	return q
}

// add appends a term, numbering one ? for each argument.
func (c *conditions) add(term string, args ...any) {
	for _, arg := range args {
		c.args = append(c.args, arg)
		term = strings.Replace(term, "?", fmt.Sprintf("$%d", len(c.args)), 1)
	}
	c.terms = append(c.terms, term)
}
