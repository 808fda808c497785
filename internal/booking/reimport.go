package booking

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
)

// An imported appointment's id says which row it came from, and so says it for life,
// wherever the visit is moved. After the clinic it has, in bytes:
//
//	0-1   zero, which no id made from the time has
//	2-4   the row's day
//	5-9   a digest of the row's shape: its times and length
//	10-14 chance
//
// The patient is left out, as an id outlives erasure. Rows of one shape are told apart
// by the patient that the appointment has now.
const (
	dayPrefixBytes   = 5
	shapePrefixBytes = 10
)

func importIDBytes(date clinic.Date, v Incoming) (raw [idBytes]byte) {
	binary.BigEndian.PutUint32(raw[1:dayPrefixBytes], uint32(date)&0xffffff)
	t := v.Terms
	digest := sha256.Sum256(fmt.Appendf(nil, "%d %d %v %v %v %s",
		v.Start.Unix(), t.Minutes, t.Window.EarliestStart, t.Window.LatestStart, t.Window.LatestEnd, identityOf(t)))
	copy(raw[dayPrefixBytes:shapePrefixBytes], digest[:])
	return raw
}

func newImportID(clinicID string, date clinic.Date, v Incoming) string {
	raw := importIDBytes(date, v)
	_, _ = rand.Read(raw[shapePrefixBytes:]) // never fails
	return clinicID + "_" + idEncoding.EncodeToString(raw[:])
}

// idPrefix returns the text of an id's first bytes. Five bytes are whole characters.
func (r *dayImport) idPrefix(v Incoming, bytes int) string {
	raw := importIDBytes(r.Date, v)
	return r.Clinic.ID + "_" + idEncoding.EncodeToString(raw[:bytes])
}

// identity is the field that says whose visit a row is.
type identity string

const (
	byPatient identity = "patient"
	byNote    identity = "note" // some sheets keep the name there
	byNothing identity = "nothing"
)

func identityOf(t Terms) identity {
	switch {
	case t.PatientRef != "":
		return byPatient
	case t.Note != "":
		return byNote
	}
	return byNothing
}

func (id identity) in(t Terms) string {
	switch id {
	case byPatient:
		return t.PatientRef
	case byNote:
		return t.Note
	default:
		return ""
	}
}

// overtaken reports whether another import has booked for the day since it was read.
func (r *dayImport) overtaken(d *day) bool {
	prefix := r.idPrefix(Incoming{}, dayPrefixBytes)
	for id := range d.visits {
		if strings.HasPrefix(id, prefix) && !r.known[id] {
			return true
		}
	}
	return false
}

// skipExisting pairs visits with the appointments that already stand for them, one to
// one, so that two equal rows remain two visits. It returns the visits left over.
func (r *dayImport) skipExisting(ctx context.Context, pending []int) ([]int, error) {
	clinicID := r.Clinic.ID
	onDay, err := r.service.find(ctx, Filter{Clinic: clinicID, From: &r.Date, To: &r.Date, Now: r.service.Now()})
	if err != nil {
		return nil, err
	}
	imported, err := r.service.store.AppointmentsByPrefix(ctx, clinicID, r.idPrefix(Incoming{}, dayPrefixBytes))
	if err != nil {
		return nil, err
	}
	r.known = map[string]bool{}
	for _, a := range imported {
		r.known[a.ID] = true
	}
	if pending, err = r.pairByID(ctx, pending, onDay); err != nil {
		return nil, err
	}
	shapeChars := len(r.idPrefix(Incoming{}, shapePrefixBytes))
	active, ended := byActivity(imported)
	for _, candidates := range [][]*Appointment{active, ended} {
		for _, id := range []identity{byPatient, byNote, byNothing} {
			pending = r.pair(pending, candidates,
				func(a *Appointment) likeness { return likeness{a.ID[:shapeChars], id, id.in(a.terms())} },
				func(v Incoming) likeness {
					return likeness{r.idPrefix(v, shapePrefixBytes), identityOf(v.Terms), identityOf(v.Terms).in(v.Terms)}
				})
		}
	}
	// The same patient at the same time, however that was booked.
	r.standing = slices.DeleteFunc(onDay, func(a *Appointment) bool { return a.PatientRef == "" || !a.Status.Active() })
	pending = r.pair(pending, r.standing,
		func(a *Appointment) likeness { return atTime(a.Start, a.terms()) },
		func(v Incoming) likeness { return atTime(v.Start, v.Terms) })
	// A visit that still stands after its patient was erased.
	return r.pair(pending, slices.DeleteFunc(active, func(a *Appointment) bool { return identityOf(a.terms()) != byNothing }),
		func(a *Appointment) likeness { return likeness{shape: a.ID[:shapeChars]} },
		func(v Incoming) likeness { return likeness{shape: r.idPrefix(v, shapePrefixBytes)} }), nil
}

// likeness is what a visit and an appointment must share to be paired.
type likeness struct {
	shape string
	by    identity
	who   string
}

func atTime(start time.Time, t Terms) likeness {
	return likeness{fmt.Sprint(start.Unix(), t.Minutes), byPatient, t.PatientRef}
}

func byActivity(all []*Appointment) (active, ended []*Appointment) {
	for _, a := range all {
		if a.Status.Active() {
			active = append(active, a)
		} else {
			ended = append(ended, a)
		}
	}
	return active, ended
}

func (r *dayImport) pair(pending []int, candidates []*Appointment, ofAppointment func(*Appointment) likeness, ofVisit func(Incoming) likeness) []int {
	if len(candidates) == 0 {
		return pending
	}
	taken, free := r.taken(), map[likeness][]*Appointment{}
	for _, a := range candidates {
		if key := ofAppointment(a); !taken[a.ID] {
			free[key] = append(free[key], a)
		}
	}
	return slices.DeleteFunc(pending, func(i int) bool {
		key := ofVisit(r.Visits[i])
		if len(free[key]) == 0 {
			return false
		}
		r.outcomes[i], free[key] = Imported{Appointment: free[key][0], Existed: true}, free[key][1:]
		return true
	})
}

// pairByID knows the rows of this clinic's own export.
func (r *dayImport) pairByID(ctx context.Context, pending []int, onDay []*Appointment) (left []int, err error) {
	byID := make(map[string]*Appointment, len(onDay))
	for _, a := range onDay {
		byID[a.ID] = a
	}
	for _, i := range pending {
		id := r.Visits[i].ID
		a := byID[id]
		if owner, _ := ClinicOf(id); a == nil && owner == r.Clinic.ID {
			if a, err = r.service.Appointment(ctx, id); err != nil && !errors.Is(err, ErrNoSuchAppointment) {
				return nil, err
			}
		}
		if a == nil {
			left = append(left, i)
		} else {
			r.outcomes[i] = Imported{Appointment: a, Existed: true}
		}
	}
	return left, nil
}

// taken returns the ids of the appointments that visits have so far.
func (r *dayImport) taken() map[string]bool {
	taken := map[string]bool{}
	for _, outcome := range r.outcomes {
		if outcome.Appointment != nil {
			taken[outcome.Appointment.ID] = true
		}
	}
	return taken
}

// markSecondVisits finds what a row whose time was edited since its import looks like:
// a new visit for a patient whose other one that day is not in the file.
func (r *dayImport) markSecondVisits() {
	taken, unlisted := r.taken(), map[string]bool{}
	for _, a := range r.standing {
		unlisted[a.PatientRef] = unlisted[a.PatientRef] || !taken[a.ID]
	}
	for i, outcome := range r.outcomes {
		r.outcomes[i].Second = outcome.Appointment != nil && !outcome.Existed && unlisted[outcome.Appointment.PatientRef]
	}
}
