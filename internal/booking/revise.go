package booking

import (
	"context"
	"slices"
	"strings"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// revision is a change to a series from some date on. Creating one revises an empty one.
type revision struct {
	next       Series
	from       clinic.Date
	edit       edit
	newRule    bool
	added      []clinic.Date
	skipClosed bool
	usual      *Appointment // the latest visit that stays as it is, if any
}

func (s *Service) revise(ctx context.Context, call Call, c *clinic.Clinic, old *SeriesVisits, target Target, from clinic.Date, f SeriesFields) (Result, error) {
	e, err := f.check()
	if err != nil {
		return Result{}, err
	}
	if or(f.HoldSeconds, 0) > 0 {
		return Result{}, problem.Field("hold_seconds", "a series cannot be held; leave this field out")
	}
	r := revision{next: old.Series, from: from, edit: e, skipClosed: f.SkipClosed}
	r.next.Terms = e.over(old.Terms)
	standing := map[clinic.Date]bool{} // by occurrence
	for _, a := range old.Appointments {
		if !a.Status.Active() {
			continue
		}
		if standing[a.Occurrence] = true; a.Date < from || a.begun(s.Now()) {
			r.usual = a
		}
	}
	if old.Version == 0 || f.RoomType != nil {
		if _, err := c.RoomType(r.next.RoomType); err != nil {
			return Result{}, err
		}
	}
	if f.Rule != nil || f.Date != nil {
		if err := s.newRule(c, &r, f); err != nil {
			return Result{}, err
		}
		// A visit outlives its date in the rule if it had begun, or was moved earlier.
		r.added = slices.DeleteFunc(r.added, func(d clinic.Date) bool { return standing[d] })
	}
	return s.submitSeries(ctx, call, c, old, target, from, r.added, func(w *work, visits []*Appointment) (EventType, Series, error) {
		next, err := w.applyRevision(r, visits)
		return EventSeriesChanged, next, err
	})
}

// newRule replaces the series' dates from r.from on with those that the rule gives.
func (s *Service) newRule(c *clinic.Clinic, r *revision, f SeriesFields) error {
	first, err := c.ResolveDate("date", or(f.Date, r.next.FirstDate.String()), s.Now())
	if err != nil {
		return err
	}
	tooFar := problem.At(problem.TooFarAhead, "rrule", "the series runs over %d years ahead; end it sooner", clinic.MaxYearsAhead)
	if first > c.LastDate(s.Now()) {
		return tooFar
	}
	rule := or(f.Rule, r.next.Rule)
	dates, err := c.Recur(rule, first, MaxSeriesVisits)
	if err != nil {
		return err
	}
	if dates[len(dates)-1] > c.LastDate(s.Now()) {
		return tooFar
	}
	dates = dates[len(datesBefore(dates, r.from)):]
	r.added = slices.DeleteFunc(slices.Clone(dates), func(d clinic.Date) bool { return slices.Contains(r.next.Dates, d) })
	r.newRule, r.next.FirstDate, r.next.Rule = true, first, rule
	r.next.Dates = slices.Concat(datesBefore(r.next.Dates, r.from), dates)
	r.next.Skipped = slices.DeleteFunc(slices.Clone(r.next.Skipped), func(d clinic.Date) bool { return !slices.Contains(r.next.Dates, d) })
	return nil
}

// stop is one visit of a series that is being placed: an existing one, or a new date.
type stop struct {
	date  clinic.Date
	terms Terms
	visit *Appointment
}

func (w *work) applyRevision(r revision, visits []*Appointment) (Series, error) {
	next := r.next
	if len(w.clinic.RoomTypes) == 1 {
		next.RoomType = w.clinic.RoomTypes[0] // it may have been renamed since
	}
	stops, skipped := w.stops(r, next, visits)
	if next.Version == 0 && len(stops) == 0 {
		return next, problem.At(problem.ClosedDay, "rrule", "the clinic is closed on every date that it gives; change the rule")
	}
	next.Skipped = slices.Sorted(slices.Values(slices.Concat(next.Skipped, skipped)))
	var failures []Failure
	var errs []error
	for i, slot := range w.sharedStarts(stops, r.usual) {
		var err error
		if st := stops[i]; st.visit == nil {
			_, err = w.book(Appointment{Date: st.date, SeriesID: next.ID, Occurrence: st.date}, st.terms, slot)
		} else { // looked up again, as an earlier stop may have changed its room
			_, err = w.amend(w.day(st.date).visits[st.visit.ID], st.date, r.edit, slot)
		}
		if err != nil {
			errs = append(errs, err)
			failures = append(failures, Failure{Date: stops[i].date, Code: problem.CodeOf(err), Detail: err.Error()})
		}
	}
	return next, seriesRefusal(failures, errs, len(stops))
}

// stops cancels the visits that a new rule drops. It returns what is left to place, in
// date order, and the closed dates that the caller chose to leave out.
func (w *work) stops(r revision, next Series, visits []*Appointment) (stops []stop, skipped []clinic.Date) {
	for _, a := range visits {
		if r.newRule && a.Occurrence >= r.from && !slices.Contains(next.Dates, a.Occurrence) {
			w.cancel(a)
		} else {
			stops = append(stops, stop{a.Date, r.edit.over(a.terms()), a})
		}
	}
	for _, date := range r.added {
		_, err := w.day(date).request(next.wish(), w.now)
		switch code := problem.CodeOf(err); {
		case code == problem.ClosedDay && r.skipClosed:
			skipped = append(skipped, date)
		case code == problem.InThePast && r.edit.Date == nil: // like the rule's earlier dates
		default:
			stops = append(stops, stop{date: date, terms: next.Terms})
		}
	}
	slices.SortStableFunc(stops, func(a, b stop) int { return int(a.date - b.date) })
	return stops, skipped
}

// seriesRefusal names every date that failed. Terms that suit no date at all are
// refused as bad input instead.
func seriesRefusal(failures []Failure, errs []error, stops int) error {
	if len(failures) == 0 {
		return nil
	}
	if len(failures) == stops && !slices.ContainsFunc(failures, func(f Failure) bool {
		return f.Code.Kind() != problem.Invalid || f.Code == problem.ClosedDay
	}) {
		return errs[0]
	}
	var dates []string
	remedy := "widen the window or change the rule"
	for _, f := range failures {
		if dates = append(dates, f.Date.String()); f.Code == problem.ClosedDay {
			remedy = "set skip_closed to leave out closed dates, or change the window or the rule"
		}
	}
	return &Refusal{
		Problem:  problem.New(problem.SeriesConflict, "nothing was changed, as these dates cannot be booked: %s; %s", strings.Join(dates, ", "), remedy),
		Failures: failures,
	}
}
