package booking

import (
	"maps"
	"slices"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/schedule"
)

// refit carries a day's appointments over to the work's new settings, and returns
// those that cannot be. Times never change. A visit that is over stays as it was.
func (w *work) refit(d *day, old clinic.Settings) []Conflict {
	var over, coming []*Appointment
	for _, a := range d.sorted() {
		if a.End.After(w.now) {
			coming = append(coming, a)
		} else {
			over = append(over, a)
		}
	}
	var conflicts []Conflict
	var carried []*Appointment
	for _, a := range coming {
		next := w.carry(*a, old)
		if reason := d.misfit(a, &next, old); reason != "" {
			conflicts = append(conflicts, a.conflict(reason))
		} else {
			carried = append(carried, &next)
		}
	}
	for _, a := range over {
		if next := w.carry(*a, old); next.RoomType != a.RoomType && len(coming) > 0 {
			renamed := *a
			renamed.RoomType = next.RoomType
			w.put(EventEdited, a, renamed)
		}
	}
	if conflicts = append(conflicts, d.overLimit(carried)...); len(conflicts) > 0 {
		return conflicts
	}
	for _, next := range carried {
		if a := d.visits[next.ID]; next.RoomType != a.RoomType || next.RoomMinutes != a.RoomMinutes || next.TimeZone != a.TimeZone {
			w.put(EventEdited, a, *next)
		}
	}
	return w.reseat(d)
}

// carry gives an appointment the new turnover and zone. When a clinic's only room type
// is renamed, as when it first lists its rooms, the appointment follows.
func (w *work) carry(a Appointment, old clinic.Settings) Appointment {
	t := a.terms()
	if len(old.RoomTypes) <= 1 && len(w.clinic.RoomTypes) == 1 {
		t.RoomType = w.clinic.RoomTypes[0]
	}
	a.Start, a.TimeZone = a.Start.In(w.clinic.Zone), w.clinic.Settings.TimeZone
	a.setTerms(t, w.clinic.Settings.TurnoverMinutes)
	return a
}

// misfit says why the new settings have no place for an appointment, whatever else is booked.
func (d *day) misfit(a, next *Appointment, old clinic.Settings) string {
	_, before := a.Start.Zone()
	_, after := next.Start.Zone()
	v, known := d.visit(next)
	switch {
	case before != after:
		return "its time was promised in " + old.TimeZone
	case d.closed != nil:
		return "the clinic would be closed"
	case !known:
		return "its room type " + a.RoomType + " would be gone"
	case v.Start < 0 || v.Stay().End > d.hours.Rules.OpenMinutes:
		return limitWords[schedule.LimitHours]
	case d.hours.Rules.InBreak(v.Start):
		return limitWords[schedule.LimitBreak]
	}
	return ""
}

// overLimit returns the appointments that take part in a broken limit on rooms, nurses
// or starts. Starts are counted by instant, so that a coarser grid alone breaks nothing.
func (d *day) overLimit(appointments []*Appointment) []Conflict {
	if len(appointments) == 0 {
		return nil
	}
	rules := d.hours.Rules
	maxStarts := rules.MaxStarts
	rules.MaxStarts = schedule.Unlimited
	load, visits, starts := schedule.NewDay(rules), make([]schedule.Visit, len(appointments)), map[int]int{}
	for i, a := range appointments {
		visits[i], _ = d.visit(a)
		load.Add(visits[i])
		starts[visits[i].Start]++
	}
	var conflicts []Conflict
	for i, v := range visits {
		load.Remove(v)
		limit := load.Check(v)
		load.Add(v)
		if maxStarts != schedule.Unlimited && starts[v.Start] > maxStarts {
			limit = schedule.LimitStarts
		}
		if limit != schedule.NoLimit {
			conflicts = append(conflicts, appointments[i].conflict(limitWords[limit]))
		}
	}
	return conflicts
}

// reseat finds new rooms where a rematched day has lost one, or needs longer turnover.
func (w *work) reseat(d *day) []Conflict {
	if !d.Rematched {
		return nil
	}
	present := slices.DeleteFunc(d.sorted(), func(a *Appointment) bool {
		gone := !slices.Contains(w.clinic.RoomTypes, a.RoomType) || w.roomGone(a)
		return !a.RoomUntil().After(w.now) || gone && !a.End.After(w.now)
	})
	var conflicts []Conflict
	groups := byRoomType(present)
	for _, roomType := range slices.Sorted(maps.Keys(groups)) {
		group := groups[roomType]
		rooms, ok := w.seat(group, false)
		for _, a := range group {
			if a.End.After(w.now) && (!ok || a.begun(w.now) && w.roomGone(a)) {
				conflicts = append(conflicts, a.conflict("no room could be found without moving a visit that has begun"))
			}
		}
		if ok {
			w.setRooms(group, rooms)
		}
	}
	return conflicts
}

func (w *work) roomGone(a *Appointment) bool {
	listed := w.clinic.Rooms(a.RoomType)
	return listed != nil && !slices.Contains(listed, a.Room)
}

func (a *Appointment) conflict(reason string) Conflict {
	return Conflict{AppointmentID: a.ID, Date: a.Date, Start: a.Start, Reason: reason}
}
