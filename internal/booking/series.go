package booking

import (
	"context"
	"errors"
	"slices"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// Series is a rule that repeats a visit. Its JSON is stored.
type Series struct {
	ID        string      `json:"id"`
	Clinic    string      `json:"clinic"`
	FirstDate clinic.Date `json:"first_date"` // from which Rule runs
	Rule      string      `json:"rule"`
	Terms
	// Dates are the occurrences dealt with so far. One that has no active visit was
	// skipped, or cancelled singly, and a change of the rule does not bring it back.
	Dates   []clinic.Date `json:"dates"`
	Skipped []clinic.Date `json:"skipped,omitempty"` // closed, and left out by the caller's choice
	Version int           `json:"version"`
}

// SeriesVisits is a series with all its appointments, in order of start.
type SeriesVisits struct {
	Series
	Appointments []*Appointment `json:"appointments"`
}

// SeriesFields are the booking fields and the rule. Nil means left out.
type SeriesFields struct {
	Fields
	Rule       *string
	SkipClosed bool
}

// ErrNoSuchSeries is the refusal for an id that names nothing.
var ErrNoSuchSeries = problem.At(problem.Missing, "id", "there is no such series; use the id that creating it returned")

// Series returns a series as it stands now, or Missing.
func (s *Service) Series(ctx context.Context, id string) (*SeriesVisits, error) {
	clinicID, ok := ClinicOf(id)
	if !ok {
		return nil, ErrNoSuchSeries
	}
	series, err := s.store.Series(ctx, clinicID, id)
	if errors.Is(err, ErrNotStored) {
		return nil, ErrNoSuchSeries
	}
	if err != nil {
		return nil, err
	}
	visits, err := s.find(ctx, Filter{Clinic: clinicID, SeriesID: id, Now: s.Now()})
	return &SeriesVisits{Series: *series, Appointments: visits}, err
}

// BookSeries books every date of a rule, or none. It refuses with SeriesConflict,
// naming each date that failed.
func (s *Service) BookSeries(ctx context.Context, call Call, clinicID string, f SeriesFields) (*SeriesVisits, error) {
	result, err := s.write(ctx, clinicID, call, func() (Result, error) {
		c, err := s.Clinic(ctx, clinicID)
		if err != nil {
			return Result{}, err
		}
		_, badField := f.checkNew()
		first, badDate := c.ResolveDate("date", or(f.Date, ""), s.Now())
		if err := problem.First(badField, badDate); err != nil {
			return Result{}, err
		}
		if first < c.FirstDate(s.Now()) {
			return Result{}, problem.At(problem.InThePast, "date", "%s has passed; start the series today or later", first)
		}
		empty := &SeriesVisits{Series: Series{ID: newID(clinicID), Clinic: clinicID}}
		f.Rule = new(or(f.Rule, ""))
		return s.revise(ctx, call, c, empty, Target{}, first, f)
	})
	return result.Series, err
}

// ChangeSeries applies the fields to the visits from a date on, all or none; an empty
// date means all that have not begun. A new rule or start date cancels the visits that
// it no longer gives and books those that it adds.
func (s *Service) ChangeSeries(ctx context.Context, call Call, target Target, from string, f SeriesFields) (*SeriesVisits, error) {
	return s.onSeries(ctx, call, target, from, func(c *clinic.Clinic, old *SeriesVisits, from clinic.Date) (Result, error) {
		return s.revise(ctx, call, c, old, target, from, f)
	})
}

// CancelSeries cancels the visits from a date on; an empty date means all that have not begun.
func (s *Service) CancelSeries(ctx context.Context, call Call, target Target, from string) (*SeriesVisits, error) {
	return s.onSeries(ctx, call, target, from, func(c *clinic.Clinic, old *SeriesVisits, from clinic.Date) (Result, error) {
		next := old.Series
		next.Dates, next.Skipped = datesBefore(old.Dates, from), datesBefore(old.Skipped, from)
		return s.submitSeries(ctx, call, c, old, target, from, nil, func(w *work, visits []*Appointment) (EventType, Series, error) {
			for _, a := range visits {
				w.cancel(a)
			}
			return EventSeriesCancelled, next, nil
		})
	})
}

func (s *Service) onSeries(ctx context.Context, call Call, target Target, fromText string,
	change func(*clinic.Clinic, *SeriesVisits, clinic.Date) (Result, error),
) (*SeriesVisits, error) {
	clinicID, _ := ClinicOf(target.ID)
	result, err := s.write(ctx, clinicID, call, func() (Result, error) {
		old, err := s.Series(ctx, target.ID)
		if err != nil {
			return Result{}, err
		}
		c, err := s.Clinic(ctx, clinicID)
		if err != nil {
			return Result{}, err
		}
		from := c.FirstDate(s.Now())
		if fromText != "" {
			asked, err := c.ResolveDate("from", fromText, s.Now())
			if err != nil {
				return Result{}, err
			}
			from = max(from, asked)
		}
		return change(c, old, from)
	})
	return result.Series, err
}

// submitSeries holds the days of the series' visits from a date on, and some more, and
// hands those visits to decide. It stores the series that decide returns.
func (s *Service) submitSeries(ctx context.Context, call Call, c *clinic.Clinic, old *SeriesVisits, target Target,
	from clinic.Date, more []clinic.Date, decide func(*work, []*Appointment) (EventType, Series, error),
) (Result, error) {
	seen := slices.DeleteFunc(slices.Clone(old.Appointments), func(a *Appointment) bool { return !a.Status.Active() || a.Date < from })
	dates := slices.Clone(more)
	for _, a := range seen {
		dates = append(dates, a.Date)
	}
	if len(dates) == 0 { // a batch needs a day to run on
		dates = append(dates, old.FirstDate)
	}
	runs := 0
	return s.submit(ctx, c.ID, dates, call, func(w *work) (Result, error) {
		// A second run follows a conflict, which may have been over this very series.
		if runs++; runs > 1 && old.Version > 0 {
			return Result{}, errReroute
		}
		visits, err := w.coming(seen)
		if err := problem.First(err, target.check(old.Version)); err != nil {
			return Result{}, err
		}
		mark := len(w.events)
		kind, next, err := decide(w, visits)
		if err != nil {
			return Result{}, err
		}
		if len(w.events) > mark || !sameJSON(&next, &old.Series) {
			next.Version++
			before := Snapshot{Series: &old.Series}
			if old.Version == 0 {
				kind, before = EventSeriesCreated, Snapshot{}
			}
			w.record(kind, before, Snapshot{Series: &next})
		}
		return Result{Series: &SeriesVisits{Series: next, Appointments: w.updated(old.Appointments, next.ID)}}, nil
	})
}

// coming returns the present versions of those appointments that have not begun.
func (w *work) coming(seen []*Appointment) ([]*Appointment, error) {
	var visits []*Appointment
	for _, earlier := range seen {
		a, err := w.current(earlier, Target{})
		if err != nil {
			return nil, err
		}
		if !a.begun(w.now) {
			visits = append(visits, a)
		}
	}
	return visits, nil
}

// updated returns a series' appointments as this work leaves them.
func (w *work) updated(before []*Appointment, seriesID string) []*Appointment {
	all := slices.Clone(before)
	for _, e := range w.events {
		a := e.After.Appointment
		if a == nil || a.SeriesID != seriesID {
			continue
		}
		if i := slices.IndexFunc(all, func(b *Appointment) bool { return b.ID == a.ID }); i >= 0 {
			all[i] = a
		} else {
			all = append(all, a)
		}
	}
	slices.SortFunc(all, byStart)
	return all
}

func datesBefore(dates []clinic.Date, limit clinic.Date) []clinic.Date {
	i, _ := slices.BinarySearch(dates, limit)
	if i == len(dates) {
		return dates
	}
	return slices.Clone(dates[:i])
}
