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
	case next.Date != a.Date || !next.Start.Equal(a.Start) || !next.End.Equal(a.End) || next.RoomType != a.RoomType:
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
	if date == a.Date && or(t.start, clinic.ClockOf(a.Start)) == clinic.ClockOf(a.Start) {
		err := w.stay(d, next, t)
		// Only a new window moves a patient who is in the chair, or a visit that keeps its size.
		if err == nil || reflect.DeepEqual(t.Window, a.Window) && (a.begun(w.now) || a.sameSize(t)) {
			return err
		}
	}
	next.Date = date
	return w.place(next, t, preferred)
}

func (a *Appointment) sameSize(t Terms) bool {
	return t.Minutes == a.Minutes() && t.RoomType == a.RoomType
}

// stay gives a visit new terms at its present start, or says why it cannot. The day
// must not be counting the visit. Only what changes is checked, so that a note can
// always be edited.
func (w *work) stay(d *day, a *Appointment, t Terms) error {
	next := *a
	next.Window, next.PatientRef, next.Note = t.Window, t.PatientRef, t.Note
	if a.sameSize(t) && reflect.DeepEqual(t.Window, a.Window) {
		if t.PatientRef != a.PatientRef && d.patientBusy(&next) {
			return problem.At(problem.PatientBusy, "patient_ref", "this patient has another visit then; move one of the two")
		}
		*a = next
		return nil
	}
	if d.closed != nil {
		return d.closed
	}
	if !d.hours.Suits(t.Window, a.Start, t.Minutes) {
		return problem.At(problem.EmptyWindow, "latest_end", "the visit has begun, and would end outside its window; send a wider one")
	}
	if !a.sameSize(t) {
		next.setTerms(t, w.clinic.Settings.TurnoverMinutes)
		next.Spot = ""
		v, known := d.visit(&next)
		if !known {
			return problem.Field("room_type", "the clinic no longer has %s; name another", a.RoomType)
		}
		from := v.Start
		if t.RoomType == a.RoomType { // what it has already had is not asked for again
			from = min(d.hours.Minute(w.now), d.hours.Minute(a.End), v.Stay().End)
		}
		if limit := d.planner.Day().CheckStay(v, from); limit != schedule.NoLimit {
			return d.refuse(limit, t.Minutes)
		}
	}
	if d.patientBusy(&next) {
		return d.refuse(schedule.LimitPatient, t.Minutes)
	}
	*a = next
	return nil
}

// patientBusy does not ask the planner, which leaves out visits of a room type that is gone.
func (d *day) patientBusy(a *Appointment) bool {
	if a.PatientRef == "" {
		return false
	}
	for _, other := range d.visits {
		if other.PatientRef == a.PatientRef && other.Start.Before(a.End) && a.Start.Before(other.End) {
			return true
		}
	}
	return false
}
