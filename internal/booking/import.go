package booking

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
	"github.com/lowpeak/lowpeak/internal/schedule"
)

// importChunk is how many visits commit together. Other writes to the day wait for
// one chunk at most.
const importChunk = 100

// ImportDay is the visits of a file that fall on one of a clinic's days.
type ImportDay struct {
	Clinic *clinic.Clinic
	Date   clinic.Date
	Visits []Incoming
	DryRun bool
	// Progress is told each time that so many more visits have their outcome.
	Progress func(visits int)
}

// Incoming is a visit from a file.
type Incoming struct {
	ID    string // the appointment that it was exported from, if any
	Terms Terms
	Start time.Time // kept exactly, or zero for the policy to choose
}

// Imported is what became of an Incoming: a refusal, or its appointment.
type Imported struct {
	Refusal     *problem.Error
	Appointment *Appointment // in a dry run, a new one is not stored
	Existed     bool
	Second      bool // it is new, and its patient has a visit that day which the file lacks
}

// Import books the visits that the clinic does not have yet, and returns an outcome
// for each. If it fails, some may be booked; a repeat books only the rest.
func (s *Service) Import(ctx context.Context, actor string, in ImportDay) ([]Imported, error) {
	run := &dayImport{service: s, ImportDay: in, call: Call{Actor: actor}, outcomes: make([]Imported, len(in.Visits))}
	var pending []int
	for i, v := range in.Visits {
		if run.outcomes[i].Refusal = problem.From(v.check()); run.outcomes[i].Refusal == nil {
			pending = append(pending, i)
		}
	}
	// Each new round means that another import has booked more, so the rounds end.
	for {
		left, err := run.skipExisting(ctx, pending)
		if err != nil {
			return nil, err
		}
		run.report()
		if pending, err = run.bookAll(ctx, run.tightestFirst(left)); !errors.Is(err, errReroute) {
			run.markSecondVisits()
			return run.outcomes, err
		}
	}
}

func (v Incoming) check() error {
	_, err := Fields{Minutes: &v.Terms.Minutes, PatientRef: &v.Terms.PatientRef, Note: &v.Terms.Note}.check()
	return err
}

// dayImport is an ImportDay under way. Visits go by their index.
type dayImport struct {
	ImportDay
	service  *Service
	call     Call
	outcomes []Imported
	reported int
	known    map[string]bool // the ids that imports had made for this day when last read, and ours since
	standing []*Appointment  // the day's active ones with a patient, when last read
	scratch  *work           // for a dry run
}

func (r *dayImport) report() {
	settled := 0
	for _, outcome := range r.outcomes {
		if outcome != (Imported{}) {
			settled++
		}
	}
	r.Progress(settled - r.reported)
	r.reported = settled
}

// tightestFirst puts fixed times first, and then the visits with the fewest starts to
// choose from, so that a flexible visit never takes the only place of another.
func (r *dayImport) tightestFirst(visits []int) []int {
	hours, closed := r.Clinic.Day(r.Date)
	slack := make([]int, len(r.Visits))
	for _, i := range visits {
		if v := r.Visits[i]; closed == nil && v.Start.IsZero() {
			first, last := hours.StartRange(v.Terms.Window, v.Terms.Minutes)
			slack[i] = 1 + max(last-first, 0)
		}
	}
	slices.SortFunc(visits, func(a, b int) int { return cmp.Or(slack[a]-slack[b], a-b) })
	return visits
}

// bookAll returns the visits that it did not get to.
func (r *dayImport) bookAll(ctx context.Context, visits []int) ([]int, error) {
	for len(visits) > 0 {
		chunk := visits[:min(importChunk, len(visits))]
		decide := r.commit
		if r.DryRun {
			decide = r.rehearse
		}
		outcomes, err := decide(ctx, chunk)
		if err != nil {
			return visits, err
		}
		for n, i := range chunk {
			if r.outcomes[i] = outcomes[n]; outcomes[n].Appointment != nil {
				r.known[outcomes[n].Appointment.ID] = true
			}
		}
		r.report()
		visits = visits[len(chunk):]
	}
	return nil, nil
}

func (r *dayImport) commit(ctx context.Context, chunk []int) ([]Imported, error) {
	// The decision may run several times, and the one that counts need not be the last.
	// Its result tells which: the first appointment that it made, if any.
	attempts := map[*Appointment][]Imported{}
	result, err := r.service.submit(ctx, r.Clinic.ID, []clinic.Date{r.Date}, r.call, func(w *work) (Result, error) {
		if r.overtaken(w.day(r.Date)) {
			return Result{}, errReroute
		}
		outcomes, err := r.decide(w, chunk)
		var first *Appointment
		for _, outcome := range outcomes {
			first = cmp.Or(first, outcome.Appointment)
		}
		attempts[first] = outcomes
		return Result{Appointment: first}, err
	})
	if err != nil {
		return nil, err
	}
	outcomes := attempts[result.Appointment]
	for _, outcome := range outcomes {
		if outcome.Refusal != nil {
			r.service.observer.Booking(outcome.Refusal)
		} else {
			r.service.observer.Booking(nil)
		}
	}
	return outcomes, nil
}

// rehearse makes commit's decisions on a private copy of the day.
func (r *dayImport) rehearse(ctx context.Context, chunk []int) ([]Imported, error) {
	if r.scratch == nil {
		days, err := r.service.loadDays(ctx, r.service.store, r.Clinic, []clinic.Date{r.Date})
		if err != nil {
			return nil, err
		}
		r.scratch = newWork(r.Clinic, r.service.Now(), days, nil)
	}
	r.scratch.events = nil
	outcomes, err := r.decide(r.scratch, chunk)
	return outcomes, cmp.Or(err, ctx.Err())
}

func (r *dayImport) decide(w *work, chunk []int) ([]Imported, error) {
	outcomes := make([]Imported, len(chunk))
	for n, i := range chunk {
		mark := len(w.events)
		a, err := w.bookIncoming(r.Date, r.Visits[i])
		if outcomes[n] = (Imported{Appointment: a, Refusal: problem.From(err)}); err != nil {
			if w.undoTo(mark); outcomes[n].Refusal == nil {
				return nil, err
			}
		}
	}
	return outcomes, nil
}

// bookIncoming is book, but with an id that tells of the import, and an exact start.
func (w *work) bookIncoming(date clinic.Date, v Incoming) (*Appointment, error) {
	draft := Appointment{ID: newImportID(w.clinic.ID, date, v), Clinic: w.clinic.ID, Date: date, Status: Booked}
	d, slot := w.day(date), anyStart
	if !v.Start.IsZero() && d.closed == nil {
		var err error
		if slot, err = fixedSlot(d.hours, v); err != nil {
			return nil, err
		}
		if !d.hours.Nameable(slot) {
			v.Terms.Window = clinic.Window{} // it would name the first pass through a repeated hour
		}
	}
	if err := w.place(&draft, v.Terms, slot); err != nil {
		return nil, err
	}
	if slot != anyStart && !draft.Start.Equal(v.Start) {
		return nil, problem.At(problem.DayFull, "start", "%s is not free; choose another time", v.Start.Format(time.RFC3339))
	}
	return w.putSeated(EventBooked, nil, draft)
}

// fixedSlot returns the slot of a fixed start, or words why it has none in a file's terms.
func fixedSlot(hours *clinic.Day, v Incoming) (int, error) {
	minute, rules, start := hours.Minute(v.Start), hours.Rules, clinic.ClockOf(v.Start)
	switch slot := schedule.FloorDiv(minute, rules.SlotMinutes); {
	case minute < 0 || minute+v.Terms.Minutes > rules.OpenMinutes:
		return 0, problem.At(problem.EmptyWindow, "start", "%d minutes from %s do not fit the hours on %s, %s to %s; check AM and PM, or change the hours",
			v.Terms.Minutes, start, hours.Date, clinic.ClockOf(hours.Opens), clinic.ClockOf(hours.Time(rules.OpenMinutes)))
	case slot*rules.SlotMinutes != minute:
		return 0, problem.At(problem.EmptyWindow, "start", "%s is off the clinic's %d-minute grid; use %s or %s, or lower slot_minutes",
			start, rules.SlotMinutes, clinic.ClockOf(hours.SlotTime(slot)), clinic.ClockOf(hours.SlotTime(slot+1)))
	case rules.InBreak(minute):
		return 0, problem.At(problem.EmptyWindow, "start", "%s is in a break; choose another time", start)
	default:
		return slot, nil
	}
}
