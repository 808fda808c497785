package server

import (
	"net/http"

	"github.com/lowpeak/lowpeak/api"
	"github.com/lowpeak/lowpeak/internal/booking"
	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// seriesRequest is api.SeriesFields, with the booking fields kept together.
type seriesRequest struct {
	api.BookingFields
	Rrule      *string `json:"rrule,omitempty"`
	SkipClosed bool    `json:"skip_closed,omitempty"`
}

func (in seriesRequest) fields() booking.SeriesFields {
	return booking.SeriesFields{Fields: bookingFields(in.BookingFields), Rule: in.Rrule, SkipClosed: in.SkipClosed}
}

func (s *server) bookSeries(x *exchange) error {
	var in seriesRequest
	if err := decode(x, &in); err != nil {
		return err
	}
	clinicID, err := x.clinic(in.Clinic)
	if err != nil {
		return err
	}
	series, err := s.Service.BookSeries(x.ctx, x.call(), clinicID, in.fields())
	if err != nil {
		return err
	}
	x.w.Header().Set("Location", "/series/"+series.ID)
	return replyVersioned(x, http.StatusCreated, series.Version, wireSeriesVisits(series))
}

func (s *server) getSeries(x *exchange) error {
	target, err := x.target(nil, booking.ErrNoSuchSeries)
	if err != nil {
		return err
	}
	return x.replySeries(s.Service.Series(x.ctx, target.ID))
}

func (s *server) changeSeries(x *exchange) error {
	var in seriesRequest
	if err := decode(x, &in); err != nil {
		return err
	}
	target, err := x.target(in.Clinic, booking.ErrNoSuchSeries)
	if err != nil {
		return err
	}
	return x.replySeries(s.Service.ChangeSeries(x.ctx, x.call(), target, x.query.Get("from"), in.fields()))
}

func (s *server) cancelSeries(x *exchange) error {
	named, badBody := x.noBody()
	target, err := x.target(named, booking.ErrNoSuchSeries)
	if err := problem.First(err, badBody); err != nil {
		return err
	}
	return x.replySeries(s.Service.CancelSeries(x.ctx, x.call(), target, x.query.Get("from")))
}

func (x *exchange) replySeries(series *booking.SeriesVisits, err error) error {
	if err != nil {
		return err
	}
	return replyVersioned(x, http.StatusOK, series.Version, wireSeriesVisits(series))
}

func wireSeries(s *booking.Series) api.Series {
	return api.Series{
		ID: s.ID, Clinic: s.Clinic, Date: s.FirstDate.String(), Rrule: s.Rule, DurationMinutes: s.Minutes,
		EarliestStart: wireClock(s.Window.EarliestStart), LatestStart: wireClock(s.Window.LatestStart), LatestEnd: wireClock(s.Window.LatestEnd),
		PatientRef: s.PatientRef, Note: s.Note, RoomType: s.RoomType, SkippedDates: each(s.Skipped, clinic.Date.String), Version: s.Version,
	}
}

func wireSeriesVisits(series *booking.SeriesVisits) api.SeriesVisits {
	s := wireSeries(&series.Series)
	out := api.SeriesVisits{
		ID: s.ID, Clinic: s.Clinic, Date: s.Date, Rrule: s.Rrule, DurationMinutes: s.DurationMinutes,
		EarliestStart: s.EarliestStart, LatestStart: s.LatestStart, LatestEnd: s.LatestEnd,
		PatientRef: s.PatientRef, Note: s.Note, RoomType: s.RoomType, SkippedDates: s.SkippedDates, Version: s.Version,
		Appointments: []api.Appointment{}, CancelledAppointments: []api.Appointment{},
	}
	for _, a := range series.Appointments {
		if a.Status.Active() {
			out.Appointments = append(out.Appointments, wireAppointment(a))
		} else {
			out.CancelledAppointments = append(out.CancelledAppointments, wireAppointment(a))
		}
	}
	return out
}
