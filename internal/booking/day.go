package booking

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/planner"
	"github.com/lowpeak/lowpeak/internal/schedule"
)

// day is a stored day in memory, under one version of the settings.
type day struct {
	DayState
	clinic    *clinic.Clinic
	lastEvent int64
	visits    map[string]*Appointment // the active ones, by id
	holds     map[string]*Appointment // the held ones among them

	// When the clinic is closed, hours and planner are nil and closed says so.
	hours   *clinic.Day
	planner *planner.Planner
	closed  error
}

func (s *Service) loadDays(ctx context.Context, from Session, c *clinic.Clinic, dates []clinic.Date) ([]*day, error) {
	if len(dates) == 0 {
		return nil, nil
	}
	stored, err := from.Days(ctx, c.ID, dates)
	if err != nil {
		return nil, err
	}
	demand, err := s.demandOf(ctx, from, c)
	if err != nil {
		return nil, err
	}
	days := make([]*day, len(stored))
	for i, row := range stored {
		days[i] = newDay(c, row.DayState, demand)
		days[i].lastEvent = row.LastEvent
		for _, a := range row.Appointments {
			days[i].add(a)
		}
	}
	return days, nil
}

func newDay(c *clinic.Clinic, state DayState, demand *planner.Demand) *day {
	if state.Version == 0 {
		state.Seed = rand.Uint64()
	}
	d := &day{DayState: state, clinic: c, visits: map[string]*Appointment{}, holds: map[string]*Appointment{}}
	if d.hours, d.closed = c.Day(state.Date); d.closed == nil {
		d.planner = planner.New(d.hours.Rules, planner.Config{Policy: c.Settings.Policy, Seed: state.Seed, Outlook: demand.On(d.hours)})
	}
	return d
}

// visit converts an appointment of this day. It reports false for one that is over
// and whose day or room type the settings no longer have.
func (d *day) visit(a *Appointment) (schedule.Visit, bool) {
	roomType, known := slices.BinarySearch(d.clinic.RoomTypes, a.RoomType)
	if !known || d.closed != nil {
		return schedule.Visit{}, false
	}
	return a.visit(d.hours, roomType), true
}

func (a *Appointment) visit(hours *clinic.Day, roomType int) schedule.Visit {
	return schedule.Visit{
		Type: roomType, Start: hours.Minute(a.Start), Minutes: a.Minutes(), RoomMinutes: a.RoomMinutes,
		Patient: a.PatientRef, Spot: a.Spot,
	}
}

func (d *day) add(a *Appointment) {
	d.visits[a.ID] = a
	if a.Status == Held {
		d.holds[a.ID] = a
	}
	if v, ok := d.visit(a); ok {
		d.planner.Add(v)
	}
}

func (d *day) remove(a *Appointment) {
	delete(d.visits, a.ID)
	delete(d.holds, a.ID)
	if v, ok := d.visit(a); ok {
		d.planner.Remove(v)
	}
}

// sorted returns the active appointments in order of start.
func (d *day) sorted() []*Appointment { return slices.SortedFunc(maps.Values(d.visits), byStart) }

// lapsedHolds returns the holds that have run out, in order of start.
func (d *day) lapsedHolds(now time.Time) []*Appointment {
	var lapsed []*Appointment
	for _, a := range d.holds {
		if a.lapsed(now) {
			lapsed = append(lapsed, a)
		}
	}
	slices.SortFunc(lapsed, byStart)
	return lapsed
}

// request converts a wish, or says why this day could never take it.
func (d *day) request(w clinic.Wish, now time.Time) (schedule.Request, error) {
	if d.closed != nil {
		return schedule.Request{}, d.closed
	}
	return d.hours.Request(w, now)
}

// byRoomType splits appointments by type, keeping their order.
func byRoomType(appointments []*Appointment) map[string][]*Appointment {
	groups := map[string][]*Appointment{}
	for _, a := range appointments {
		groups[a.RoomType] = append(groups[a.RoomType], a)
	}
	return groups
}

// occupancy is the appointment's use of its room, in minutes after origin.
func occupancy(a *Appointment, origin time.Time) schedule.Span {
	start := int(a.Start.Sub(origin) / time.Minute)
	return schedule.Span{Start: start, End: start + a.RoomMinutes}
}

func peakOf(appointments []*Appointment) int {
	spans := make([]schedule.Span, len(appointments))
	for i, a := range appointments {
		spans[i] = occupancy(a, appointments[0].Start)
	}
	return schedule.PeakOf(spans)
}
