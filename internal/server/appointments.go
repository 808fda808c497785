package server

import (
	"context"
	"net/http"
	"time"

	"github.com/lowpeak/lowpeak/api"
	"github.com/lowpeak/lowpeak/internal/booking"
	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

func (s *server) book(x *exchange) error {
	var in api.BookingFields
	if err := decode(x, &in); err != nil {
		s.Metrics.Booking(err)
		return err
	}
	clinicID, err := x.clinic(in.Clinic)
	if err != nil {
		return err
	}
	a, err := s.Service.Book(x.ctx, x.call(), clinicID, bookingFields(in))
	if err != nil {
		return err
	}
	x.w.Header().Set("Location", "/appointments/"+a.ID)
	return replyVersioned(x, http.StatusCreated, a.Version, wireAppointment(a))
}

func (s *server) getAppointment(x *exchange) error {
	target, err := x.target(nil, booking.ErrNoSuchAppointment)
	if err != nil {
		return err
	}
	return x.replyAppointment(s.Service.Appointment(x.ctx, target.ID))
}

func (s *server) changeAppointment(x *exchange) error {
	var in api.BookingFields
	if err := decode(x, &in); err != nil {
		return err
	}
	target, err := x.target(in.Clinic, booking.ErrNoSuchAppointment)
	if err != nil {
		return err
	}
	return x.replyAppointment(s.Service.Change(x.ctx, x.call(), target, bookingFields(in)))
}

func changeStatus(change func(context.Context, booking.Call, booking.Target) (*booking.Appointment, error)) func(*exchange) error {
	return func(x *exchange) error {
		named, badBody := x.noBody()
		target, err := x.target(named, booking.ErrNoSuchAppointment)
		if err := problem.First(err, badBody); err != nil {
			return err
		}
		return x.replyAppointment(change(x.ctx, x.call(), target))
	}
}

func (x *exchange) replyAppointment(a *booking.Appointment, err error) error {
	if err != nil {
		return err
	}
	return replyVersioned(x, http.StatusOK, a.Version, wireAppointment(a))
}

func (s *server) listAppointments(x *exchange) error {
	clinicID, err := x.clinic(nil)
	limit, badLimit := x.limit()
	if err := problem.First(err, badLimit); err != nil {
		return err
	}
	q := x.selected(clinicID)
	q.Cursor, q.Limit = x.query.Get("cursor"), limit
	page, err := s.Service.List(x.ctx, q)
	if err != nil {
		return err
	}
	return reply(x, http.StatusOK, api.AppointmentPage{Items: each(page.Appointments, wireAppointment), NextCursor: nonZero(page.Cursor)})
}

// selected returns the filters that lists and exports share.
func (x *exchange) selected(clinicID string) booking.Query {
	q := x.query
	return booking.Query{
		Clinic: clinicID, Date: q.Get("date"), From: q.Get("from"), To: q.Get("to"), PatientRef: q.Get("patient_ref"),
		RoomType: q.Get("room_type"), Room: q.Get("room"), Status: booking.Status(q.Get("status")),
	}
}

func bookingFields(in api.BookingFields) booking.Fields {
	return booking.Fields{
		Date: in.Date, Minutes: in.DurationMinutes,
		EarliestStart: in.EarliestStart, LatestStart: in.LatestStart, LatestEnd: in.LatestEnd,
		PatientRef: in.PatientRef, RoomType: in.RoomType, Note: in.Note, HoldSeconds: in.HoldSeconds,
	}
}

func wireAppointment(a *booking.Appointment) api.Appointment {
	return api.Appointment{
		ID: a.ID, Clinic: a.Clinic, Date: a.Date.String(), Start: a.Start, End: a.End, DurationMinutes: a.Minutes(),
		EarliestStart: wireClock(a.Window.EarliestStart), LatestStart: wireClock(a.Window.LatestStart), LatestEnd: wireClock(a.Window.LatestEnd),
		Status: api.Status(a.Status), HoldExpiresAt: wireTime(inZoneOf(a, a.HoldUntil)),
		PatientRef: a.PatientRef, Note: a.Note, RoomType: a.RoomType, Room: nonZero(a.Room), SeriesID: nonZero(a.SeriesID),
		Version: a.Version, CreatedAt: inZoneOf(a, a.CreatedAt), UpdatedAt: inZoneOf(a, a.UpdatedAt),
	}
}

func inZoneOf(a *booking.Appointment, t time.Time) time.Time {
	if zone, err := clinic.LoadZone(a.TimeZone); err == nil {
		return t.In(zone)
	}
	return t
}

func wireClock(c *clinic.Clock) *string {
	if c == nil {
		return nil
	}
	return new(c.String())
}

func wireTime(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return &t
}
