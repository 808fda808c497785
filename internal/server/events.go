package server

import (
	"net/http"
	"strconv"

	"github.com/lowpeak/lowpeak/api"
	"github.com/lowpeak/lowpeak/internal/booking"
	"github.com/lowpeak/lowpeak/internal/problem"
)

func (s *server) listEvents(x *exchange) error {
	clinicID, err := x.clinic(nil)
	limit, badLimit := x.limit()
	if err := problem.First(err, badLimit); err != nil {
		return err
	}
	page, err := s.Service.Events(x.ctx, clinicID, x.query.Get("cursor"), limit)
	if err != nil {
		return err
	}
	out := api.EventPage{Items: make([]api.Event, len(page.Events)), NextCursor: page.Cursor, HasMore: page.More}
	for i, e := range page.Events {
		if out.Items[i], err = wireEvent(clinicID, e); err != nil {
			return err
		}
	}
	return reply(x, http.StatusOK, out)
}

func wireEvent(clinicID string, e booking.Event) (api.Event, error) {
	out := api.Event{ID: strconv.FormatInt(e.Seq, 10), Clinic: clinicID, Type: api.EventType(e.Type), At: e.At, Actor: e.Actor}
	var badBefore, badAfter error
	out.Before, out.SeriesBefore, out.SettingsBefore, badBefore = wireSnapshot(clinicID, e.Before)
	out.After, out.SeriesAfter, out.SettingsAfter, badAfter = wireSnapshot(clinicID, e.After)
	switch {
	case out.After != nil:
		out.AppointmentID, out.Date = &out.After.ID, &out.After.Date
	case e.Type == booking.EventDayRematched:
		out.Date = new(e.After.Date.String())
	}
	return out, problem.First(badBefore, badAfter)
}

func wireSnapshot(clinicID string, s booking.Snapshot) (*api.Appointment, *api.Series, *api.Clinic, error) {
	switch {
	case s.Appointment != nil:
		return new(wireAppointment(s.Appointment)), nil, nil, nil
	case s.Series != nil:
		return nil, new(wireSeries(s.Series)), nil, nil
	case s.Settings != nil:
		c, err := wireClinic(clinicID, 0, s.Settings)
		return nil, nil, &c, err
	}
	return nil, nil, nil, nil
}
