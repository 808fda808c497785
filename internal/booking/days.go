package booking

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/schedule/bound"
)

// Day returns a day's present figures.
func (s *Service) Day(ctx context.Context, clinicID, date string) (*Summary, error) {
	c, err := s.Clinic(ctx, clinicID)
	if err != nil {
		return nil, err
	}
	on, err := c.ResolveDate("date", date, s.Now())
	if err != nil {
		return nil, err
	}
	summaries, err := s.Days(ctx, c, on, on, time.Time{})
	if err != nil {
		return nil, err
	}
	return summaries[0], nil
}

// Days returns the figures of each day from one date to another. If proveBy is not
// zero, lower bounds not proved by then are weaker, and are proved by a later call.
func (s *Service) Days(ctx context.Context, c *clinic.Clinic, from, to clinic.Date, proveBy time.Time) ([]*Summary, error) {
	versions, err := s.store.DayVersions(ctx, c.ID, from, to)
	if err != nil {
		return nil, err
	}
	proving := ctx
	if !proveBy.IsZero() {
		var cancel context.CancelFunc
		proving, cancel = context.WithDeadline(ctx, proveBy)
		defer cancel()
	}
	now, summaries := s.Now(), make([]*Summary, to-from+1)
	var stale []clinic.Date
	for date := from; date <= to; date++ {
		known := s.summaries.get(DayKey{c.ID, date})
		if known == nil || !known.describes(c, versions[date], now) || known.rushed && proving.Err() == nil {
			stale = append(stale, date)
		}
		summaries[date-from] = known
	}
	if len(stale) == 0 {
		return summaries, nil
	}
	stored, err := s.store.Days(ctx, c.ID, stale)
	if err != nil {
		return nil, err
	}
	for _, row := range stored {
		visits := slices.DeleteFunc(row.Appointments, func(a *Appointment) bool { return a.lapsed(now) })
		slices.SortFunc(visits, byStart)
		summary := summarise(c, row.DayState, visits, func(p bound.Problem) int { return bound.Best(proving, p) })
		summary.rushed = proving.Err() != nil && summary.LowerBound < summary.Peak
		s.summaries.put(DayKey{c.ID, row.Date}, summary)
		summaries[row.Date-from] = summary
	}
	return summaries, nil
}

// LastRematches returns, by clinic, when a rematch last succeeded.
func (s *Service) LastRematches(ctx context.Context) (map[string]time.Time, error) {
	rows, err := s.store.Clinics(ctx)
	times := make(map[string]time.Time, len(rows))
	for _, row := range rows {
		times[row.ID] = row.RematchedAt
	}
	return times, err
}

// summaryCache spares the proof of a bound while its day is unchanged. An entry is
// used only after its versions are checked against the database.
type summaryCache struct {
	mu    sync.Mutex
	byDay map[DayKey]*Summary
}

func (c *summaryCache) get(key DayKey) *Summary {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.byDay[key]
}

func (c *summaryCache) put(key DayKey, s *Summary) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byDay == nil {
		c.byDay = map[DayKey]*Summary{}
	}
	for victim := range c.byDay { // an arbitrary one
		if len(c.byDay) < maxSummaries {
			break
		}
		delete(c.byDay, victim)
	}
	c.byDay[key] = s
}
