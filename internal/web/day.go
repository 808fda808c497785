package web

import (
	"net/url"
	"slices"

	"github.com/lowpeak/lowpeak/internal/booking"
)

// maxDrawn bounds the visits on a timeline. The room sheet has them all.
const maxDrawn = booking.MaxPageSize

type dayView struct {
	frame
	Day       *booking.Summary
	Week      []tile
	Boards    []board
	Visits    []*booking.Appointment // of any status
	Truncated bool

	Done          *booking.Appointment // just saved
	RoomsAssigned bool                 // just now
	RoomsRefusal  *refusal
	Panel         panel
}

// panel is the forms beside the day: one for a new visit, or those of the open one.
type panel struct {
	Open             *booking.Appointment
	Book, Move, Edit visitForm
	Refusal          *refusal // of a change of status, or of any form that was out of date
}

func (d *desk) showDay(x *exchange) (err error) {
	if err := x.readDate(); err != nil {
		return err
	}
	view := dayView{RoomsAssigned: x.r.Form.Has("assigned")}
	switch {
	case x.r.Form.Has("visit"):
		view.Panel.Open, err = d.readVisit(x, "visit")
	case x.r.Form.Has("done"):
		view.Done, err = d.readVisit(x, "done")
	}
	if err != nil {
		return err
	}
	view.Panel = newPanel(x, view.Panel.Open)
	view.Panel.Book.Patient = x.text("patient_ref")
	return d.renderDay(x, view, nil)
}

// renderDay fills in the day in view around the panel.
func (d *desk) renderDay(x *exchange, view dayView, refused *refusal) (err error) {
	view.frame = x.frame
	if view.Day, err = d.Service.Day(x.ctx, x.Clinic.ID, x.Date.String()); err != nil {
		return err
	}
	if view.Week, err = d.tiles(x, monday(x.Date), 7); err != nil {
		return err
	}
	page, err := d.Service.List(x.ctx, booking.Query{Clinic: x.Clinic.ID, Date: x.Date.String(), Limit: maxDrawn})
	if err != nil {
		return err
	}
	view.Visits, view.Truncated = page.Appointments, page.Cursor != ""
	marked := view.Panel.Open
	if marked == nil {
		marked = view.Done
	}
	view.Boards = boards(view.Day, active(view.Visits), marked, x.Now)
	return dayPage.render(x, refused.status(), view)
}

func active(visits []*booking.Appointment) []*booking.Appointment {
	return slices.DeleteFunc(slices.Clone(visits), func(a *booking.Appointment) bool { return !a.Status.Active() })
}

// assignRooms needs no idempotency key, as a repeat changes nothing.
func (d *desk) assignRooms(x *exchange) error {
	if err := x.readDate(); err != nil {
		return err
	}
	_, err := d.Service.Rematch(x.ctx, booking.Call{Actor: x.Caller.Name}, x.Clinic.ID, x.Date.String(), booking.MethodTight)
	if err == nil {
		return x.redirect("/", url.Values{"date": {x.Date.String()}, "assigned": {"1"}})
	}
	refused, err := explain(err)
	if err != nil {
		return err
	}
	return d.renderDay(x, dayView{Panel: newPanel(x, nil), RoomsRefusal: refused}, refused)
}
