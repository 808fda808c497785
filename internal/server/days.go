package server

import (
	"net/http"

	"github.com/lowpeak/lowpeak/api"
	"github.com/lowpeak/lowpeak/internal/booking"
)

func (s *server) getDay(x *exchange) error {
	clinicID, err := x.clinic(nil)
	if err != nil {
		return err
	}
	d, err := s.Service.Day(x.ctx, clinicID, x.path("date"))
	if err != nil {
		return err
	}
	return reply(x, http.StatusOK, api.Day{
		Clinic: clinicID, Date: d.Date.String(), Open: d.Open, Opens: wireTime(d.Opens), Closes: wireTime(d.Closes),
		SlotMinutes: d.Clinic.Settings.SlotMinutes, AppointmentCount: d.Appointments,
		Peak: d.Peak, LowerBound: d.LowerBound, ProvedOptimal: d.Peak == d.LowerBound,
		Rematched: d.Rematched, RoomsAssigned: d.RoomsAssigned, UnassignedCount: d.Unassigned, WithinPaperModel: d.WithinPaperModel,
		LoadStart: wireTime(d.Origin), Load: d.Load,
		RoomTypes: each(d.RoomTypes, func(t booking.RoomTypeFigures) api.DayRoomType {
			return api.DayRoomType{
				Name: t.Name, Capacity: nonZero(t.Capacity), AppointmentCount: t.Appointments, Peak: t.Peak, LowerBound: t.LowerBound,
				RoomsAssigned: t.RoomsAssigned, UnassignedCount: t.Unassigned, Load: t.Load,
			}
		}),
	})
}
