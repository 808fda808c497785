package booking

import (
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// work is one transaction being decided. Its events are the record of what to store,
// and of what to undo when a decision fails.
type work struct {
	clinic *clinic.Clinic
	now    time.Time
	days   []*day // in date order
	actor  string

	events     []Event
	rematched  bool
	replies    map[string]Reply // every key known to be used
	newReplies []Reply
}

// newWork begins by expiring lapsed holds, so that no decision sees one.
func newWork(c *clinic.Clinic, now time.Time, days []*day, replies map[string]Reply) *work {
	if replies == nil {
		replies = map[string]Reply{}
	}
	w := &work{clinic: c, now: now, days: days, actor: SystemActor, replies: replies}
	for _, d := range days {
		for _, hold := range d.lapsedHolds(now) {
			w.record(EventExpired, Snapshot{Appointment: hold}, Snapshot{Appointment: hold.asOf(now)})
		}
	}
	return w
}

// day returns a day that the work holds, or nil.
func (w *work) day(date clinic.Date) *day {
	i, ok := slices.BinarySearchFunc(w.days, date, func(d *day, date clinic.Date) int { return int(d.Date - date) })
	if !ok {
		return nil
	}
	return w.days[i]
}

// run makes one decision, or repeats the reply that its key already has.
func (w *work) run(call Call, decide decision) (Result, error) {
	if reply, ok := w.replies[call.Key]; ok {
		return reply.replay(call)
	}
	w.actor = call.Actor
	mark := len(w.events)
	result, err := decide(w)
	if err != nil {
		w.undoTo(mark)
		// Only a conflict is a reply to keep: bad input stores nothing.
		if problem.CodeOf(err).Kind() != problem.Conflict {
			return Result{}, err
		}
		refusal, ok := errors.AsType[*Refusal](err)
		if !ok {
			refusal = &Refusal{Problem: problem.From(err)}
		}
		result = Result{Refusal: refusal}
	}
	reply := Reply{Key: call.Key, Fingerprint: call.Fingerprint, Result: result}
	if call.Key != "" {
		w.replies[call.Key], w.newReplies = reply, append(w.newReplies, reply)
	}
	return reply.replay(call)
}

// put replaces an appointment with its next version; before is nil for a new one.
func (w *work) put(kind EventType, before *Appointment, after Appointment) *Appointment {
	after.Version, after.CreatedAt, after.UpdatedAt = 1, w.now, w.now
	if before != nil {
		after.Version, after.CreatedAt = before.Version+1, before.CreatedAt
	}
	w.record(kind, Snapshot{Appointment: before}, Snapshot{Appointment: &after})
	return &after
}

func (w *work) record(kind EventType, before, after Snapshot) {
	w.events = append(w.events, Event{Type: kind, At: w.now, Actor: w.actor, Before: before, After: after})
	w.swap(before.Appointment, after.Appointment)
}

func (w *work) undoTo(mark int) {
	for _, e := range slices.Backward(w.events[mark:]) {
		w.swap(e.After.Appointment, e.Before.Appointment)
	}
	w.events = w.events[:mark]
}

func (w *work) swap(out, in *Appointment) {
	if out != nil && out.Status.Active() {
		w.day(out.Date).remove(out)
	}
	if in != nil && in.Status.Active() {
		w.day(in.Date).add(in)
	}
}

// change sums up the events as rows to write: the last version of each thing.
func (w *work) change() *Change {
	c := &Change{
		ID: rand.Int64(), Clinic: w.clinic.ID, ClinicVersion: w.clinic.Version, At: w.now,
		Rematched: w.rematched, Events: w.events, Replies: w.newReplies,
	}
	for _, d := range w.days {
		c.Days = append(c.Days, d.DayState)
	}
	latest := make(map[string]*Appointment, len(w.events))
	for _, e := range slices.Backward(w.events) {
		if a := e.After.Appointment; a != nil && latest[a.ID] == nil {
			latest[a.ID] = a
		}
	}
	for _, e := range w.events {
		switch after := e.After; {
		case after.Settings != nil:
			c.Settings = after.Settings
		case after.Series != nil:
			c.Series = append(c.Series, after.Series)
		case after.Appointment == nil || latest[after.Appointment.ID] == nil:
		case e.Before.Appointment == nil:
			c.Created = append(c.Created, latest[after.Appointment.ID])
			delete(latest, after.Appointment.ID)
		default:
			c.Updated = append(c.Updated, latest[after.Appointment.ID])
			delete(latest, after.Appointment.ID)
		}
	}
	return c
}
