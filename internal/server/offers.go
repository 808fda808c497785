package server

import (
	"net/http"

	"github.com/lowpeak/lowpeak/api"
	"github.com/lowpeak/lowpeak/internal/booking"
	"github.com/lowpeak/lowpeak/internal/clinic"
)

// offerRequest is api.OfferRequest, but able to tell a field that was left out.
type offerRequest struct {
	api.BookingFields
	LastDate      string `json:"last_date"`
	Limit         *int   `json:"limit"`
	AppointmentID string `json:"appointment_id"`
}

func (s *server) findOffers(x *exchange) error {
	var in offerRequest
	if err := decode(x, &in); err != nil {
		return err
	}
	clinicID, err := x.clinic(in.Clinic)
	if err != nil {
		return err
	}
	offers, err := s.Service.Offers(x.ctx, booking.OfferQuery{
		Clinic: clinicID, Fields: bookingFields(in.BookingFields),
		LastDate: in.LastDate, Limit: or(in.Limit, booking.DefaultOffers), Moving: in.AppointmentID,
	})
	if err != nil {
		return err
	}
	return reply(x, http.StatusOK, api.OfferList{Offers: each(offers, wireOffer)})
}

func wireOffer(o booking.Offer) api.Offer {
	return api.Offer{
		Date: o.Date.String(), Time: clinic.ClockOf(o.Start).String(), Start: o.Start, End: o.End,
		RoomType: o.RoomType, RaisesPeak: o.RaisesPeak, Peak: o.Peak,
	}
}
