package booking

import (
	"context"
	"slices"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
	"github.com/lowpeak/lowpeak/internal/schedule"
)

// Book gives a visit a firm time. It refuses with DayFull or PatientBusy, and the
// nearest alternatives, only when no start is feasible.
func (s *Service) Book(ctx context.Context, call Call, clinicID string, f Fields) (*Appointment, error) {
	result, err := s.write(ctx, clinicID, call, func() (Result, error) {
		e, err := f.checkNew()
		if err != nil {
			return Result{}, err
		}
		to, err := s.route(ctx, clinicID, "date", or(f.Date, ""))
		if err != nil {
			return Result{}, err
		}
		terms := e.over(Terms{})
		near := search{clinic: clinicID, date: to.date, terms: terms}
		return s.submitOrSuggest(ctx, []clinic.Date{to.date}, call, near, func(w *work) (Result, error) {
			if to.stale(w) {
				return Result{}, errReroute
			}
			a, err := w.book(Appointment{Date: to.date, HoldUntil: e.holdUntil(w.now)}, terms, anyStart)
			return Result{Appointment: a}, err
		})
	})
	s.observer.Booking(err)
	return result.Appointment, err
}

// anyStart, as a preferred slot, leaves the choice to the policy.
const anyStart = -1

// book creates an appointment from a draft that has its date, and any hold or series.
func (w *work) book(draft Appointment, t Terms, preferred int) (*Appointment, error) {
	draft.ID, draft.Clinic = newID(w.clinic.ID), w.clinic.ID
	kind := EventBooked
	if draft.Status = Booked; !draft.HoldUntil.IsZero() {
		kind, draft.Status = EventHeld, Held
	}
	if err := w.place(&draft, t, preferred); err != nil {
		return nil, err
	}
	return w.putSeated(kind, nil, draft)
}

// place gives a draft its terms and a start on its date: the preferred slot if that
// is feasible, and otherwise the policy's choice.
func (w *work) place(draft *Appointment, t Terms, preferred int) error {
	d := w.day(draft.Date)
	r, err := d.request(t.wish(), w.now)
	if err != nil {
		return err
	}
	feasible := d.feasible(r)
	if len(feasible) == 0 {
		return d.whyFull(r)
	}
	if slices.Contains(feasible, preferred) {
		feasible = []int{preferred}
	}
	v := d.planner.Choose(r, feasible)
	draft.Start, draft.TimeZone = d.hours.Time(v.Start), w.clinic.Settings.TimeZone
	draft.SlotMinutes, draft.Policy, draft.Spot = w.clinic.Settings.SlotMinutes, w.clinic.Settings.Policy, v.Spot
	t.RoomType = w.clinic.RoomTypes[r.Type]
	if t.start != nil && !d.hours.Suits(t.Window, draft.Start, t.Minutes) {
		t.Window = t.wish().Window
	}
	draft.setTerms(t, w.clinic.Settings.TurnoverMinutes)
	return nil
}

// setTerms applies terms to an appointment that has its start.
func (a *Appointment) setTerms(t Terms, turnoverMinutes int) {
	a.Window, a.RoomType, a.PatientRef, a.Note = t.Window, t.RoomType, t.PatientRef, t.Note
	a.End = a.Start.Add(time.Duration(t.Minutes) * time.Minute)
	a.RoomMinutes = schedule.CeilDiv(t.Minutes+turnoverMinutes, a.SlotMinutes) * a.SlotMinutes
}

// feasible returns the starts open to a request, valid until the next call.
func (d *day) feasible(r schedule.Request) []int {
	if len(d.visits) >= MaxAppointmentsPerDay {
		return nil
	}
	return d.planner.Feasible(r)
}

// whyFull explains a request that has no feasible start.
func (d *day) whyFull(r schedule.Request) error {
	if len(d.visits) >= MaxAppointmentsPerDay {
		return problem.At(problem.DayFull, "date", "%s has the most appointments that a day can hold, %d", d.Date, MaxAppointmentsPerDay)
	}
	load, seen := d.planner.Day(), map[schedule.Limit]bool{}
	r.Patient = ""
	for slot := max(r.First, r.NotBefore); slot <= r.Last; slot++ {
		seen[load.Check(load.Visit(r, slot))] = true
	}
	// The rarer cause comes first, as it is the one that a desk would not guess.
	for _, limit := range []schedule.Limit{schedule.NoLimit, schedule.LimitNurses, schedule.LimitStarts} {
		if seen[limit] {
			return d.refuse(limit, r.Minutes)
		}
	}
	return d.refuse(schedule.LimitRooms, r.Minutes)
}

// refuse words the limit that stands in a visit's way. NoLimit means that only the
// patient's other visits do.
func (d *day) refuse(limit schedule.Limit, minutes int) error {
	if limit == schedule.NoLimit || limit == schedule.LimitPatient {
		return problem.At(problem.PatientBusy, "patient_ref",
			"this patient has another visit then on %s; widen the window or choose another date", d.Date)
	}
	return problem.New(problem.DayFull, "%s has no place for %d minutes at the times asked for: %s; widen the window or choose another date",
		d.Date, minutes, limitWords[limit])
}

var limitWords = map[schedule.Limit]string{
	schedule.LimitHours:   "it would be outside the opening hours",
	schedule.LimitBreak:   "it would start in a break",
	schedule.LimitPatient: "the patient has another visit then",
	schedule.LimitRooms:   "every room is taken",
	schedule.LimitStarts:  "too many visits would start at once",
	schedule.LimitNurses:  "too few nurses are free",
}
