package booking

import (
	"context"
	"reflect"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
	"github.com/lowpeak/lowpeak/internal/schedule"
)

// Change moves, resizes or edits an appointment, all or nothing. The visit keeps its
// start whenever that still suits; otherwise it is placed again within its window.
// Beside Book's refusals, it returns NotActive, HoldLapsed, NotHeld and VersionMismatch.
func (s *Service) Change(ctx context.Context, call Call, target Target, f Fields) (*Appointment, error) {
	clinicID, _ := ClinicOf(target.ID)
	result, err := s.write(ctx, clinicID, call, func() (Result, error) {
		seen, err := s.stored(ctx, target.ID)
		if err != nil {
			return Result{}, err
		}
		e, err := f.check()
		if err != nil {
			return Result{}, err
		}
		to, err := s.route(ctx, clinicID, "date", or(f.Date, seen.Date.String()))
		if err != nil {
			return Result{}, err
		}
		near := search{clinic: clinicID, date: to.date, terms: e.over(seen.terms()), moving: seen.ID}
		return s.submitOrSuggest(ctx, []clinic.Date{seen.Date, to.date}, call, near, func(w *work) (Result, error) {
			if to.stale(w) {
				return Result{}, errReroute
			}
			a, err := w.current(seen, target)
			if err != nil {
				return Result{}, err
			}
			a, err = w.amend(a, to.date, e, anyStart)
			return Result{Appointment: a}, err
		})
	})
	return result.Appointment, err
}

// amend applies an edit to an appointment, which ends up on the given date.
func (w *work) amend(a *Appointment, date clinic.Date, e edit, preferred int) (*Appointment, error) {
	if err := requireActive(a); err != nil {
		return nil, err
	}
	next := *a
	if until := e.holdUntil(w.now); !until.IsZero() {
		if a.Status != Held {
			return nil, problem.At(problem.NotHeld, "hold_seconds", "the appointment is already booked; leave this field out")
		}
		next.HoldUntil = until
	}
	t := e.over(a.terms())
	if t.RoomType != a.RoomType {
		i, err := w.clinic.RoomType(t.RoomType)
		if err != nil {
			return nil, err
		}
		t.RoomType = w.clinic.RoomTypes[i]
	}
	if err := w.replan(a, &next, date, t, preferred); err != nil {
		return nil, err
	}
	switch {
	case !next.Start.Equal(a.Start) || !next.End.Equal(a.End) || next.RoomType != a.RoomType:
		return w.putSeated(EventMoved, a, next)
	case reflect.DeepEqual(next, *a):
		return a, nil
	default:
		return w.put(EventEdited, a, next), nil
	}
}

// replan gives next its terms and time, as if the visit were not in its own way.
func (w *work) replan(a, next *Appointment, date clinic.Date, t Terms, preferred int) error {
	d := w.day(a.Date)
	d.remove(a)
	defer d.add(a)
	sameSize := t.Minutes == a.Minutes() && t.RoomType == a.RoomType
	sameWindow := reflect.DeepEqual(t.Window, a.Window)
	if date == a.Date && sameSize && (sameWindow || d.within(a, t)) {
		next.Window, next.PatientRef, next.Note = t.Window, t.PatientRef, t.Note
		if v, ok := d.visit(next); ok && d.planner.Day().PatientBusy(v) {
			return d.refuse(schedule.LimitPatient, t.Minutes)
		}
		return nil
	}
	if date == a.Date {
		resized := *next
		resized.setTerms(t, w.clinic.Settings.TurnoverMinutes)
		resized.Spot = ""
		limit := schedule.LimitHours
		if v, ok := d.visit(&resized); ok && d.within(a, t) {
			limit = d.planner.Day().Check(v)
		}
		if limit == schedule.NoLimit {
			*next = resized
			return nil
		}
		// A patient who is in the chair is moved only by a new window or date.
		if a.begun(w.now) && sameWindow {
			return d.refuse(limit, t.Minutes)
		}
	}
	next.Date = date
	return w.place(next, t, preferred)
}

// within reports whether the appointment's present start suits the terms.
func (d *day) within(a *Appointment, t Terms) bool {
	if d.closed != nil {
		return false
	}
	first, last := d.hours.StartRange(t.Window, t.Minutes)
	start := d.hours.Minute(a.Start)
	return first <= start && start <= last
}
