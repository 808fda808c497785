package booking

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// erasedAtOnce bounds how long an erasure keeps a clinic's writers waiting.
const erasedAtOnce = 500

// Erasure removes patient references and notes: one patient's, or without a patient,
// those of all that was over before a date.
type Erasure struct {
	Clinic     string
	PatientRef string
	Before     clinic.Date

	// Trails names the appointments and series to erase. For each it lists the events
	// up to Settled that hold something to remove.
	Trails  map[string][]int64
	Settled int64
}

// Erased counts the appointments and series whose present state was changed.
type Erased struct{ Appointments, Series int }

// Erase removes a patient's reference and notes from a clinic's appointments, series,
// events and stored replies. The visits keep their times. It is safe to repeat, and a
// repeat finishes one that was cut short.
func (s *Service) Erase(ctx context.Context, actor, clinicID, patientRef string) (Erased, error) {
	if patientRef == "" {
		return Erased{}, problem.Field("patient_ref", "is required")
	}
	_, err := s.Clinic(ctx, clinicID)
	if err := problem.First(problem.CheckLine("patient_ref", patientRef, MaxPatientRefChars), err); err != nil {
		return Erased{}, err
	}
	return s.erase(ctx, actor, Erasure{Clinic: clinicID, PatientRef: patientRef})
}

// applyRetention erases what each clinic no longer keeps. That reads all of a clinic's
// events, so it runs only when its cut-off date has moved.
func (s *Service) applyRetention(ctx context.Context) error {
	clinics, err := s.Clinics(ctx)
	for _, c := range clinics {
		if c.Settings.RetentionDays == nil {
			continue
		}
		before := c.Today(s.Now()) - clinic.Date(*c.Settings.RetentionDays)
		if done, ok := s.retained.Load(c.ID); ok && done.(clinic.Date) == before {
			continue
		}
		_, failed := s.erase(ctx, SystemActor, Erasure{Clinic: c.ID, Before: before})
		if err = errors.Join(err, failed); failed == nil {
			s.retained.Store(c.ID, before)
		}
	}
	return err
}

// erase searches the history with no lock held, then locks the clinic for each share.
func (s *Service) erase(ctx context.Context, actor string, e Erasure) (total Erased, err error) {
	if err := s.store.FindTrails(ctx, &e); err != nil {
		return total, err
	}
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(e.Trails)), erasedAtOnce) {
		share := e
		share.Trails = make(map[string][]int64, len(ids))
		for _, id := range ids {
			share.Trails[id] = e.Trails[id]
		}
		err := s.store.LockClinic(ctx, e.Clinic, func(tx Session) error {
			if err := s.erasePresent(ctx, tx, actor, &share, &total); err != nil {
				return err
			}
			return tx.ScrubHistory(ctx, &share)
		})
		if err != nil {
			return total, err
		}
	}
	return total, nil
}

// erasePresent writes the next version of each thing, which also makes every cache of it stale.
func (s *Service) erasePresent(ctx context.Context, tx Session, actor string, e *Erasure, total *Erased) error {
	c, err := s.readClinic(ctx, tx, e.Clinic)
	if err != nil {
		return err
	}
	visits, series, err := tx.Erasable(ctx, e)
	if err != nil {
		return err
	}
	dates := map[clinic.Date]bool{}
	for _, a := range visits {
		dates[a.Date] = true
	}
	days, err := s.loadDays(ctx, tx, c, slices.Sorted(maps.Keys(dates)))
	if err != nil {
		return err
	}
	w := newWork(c, s.Now(), days, nil)
	w.actor = actor
	for _, a := range visits {
		a = a.asOf(w.now)
		if next := *a; e.Scrub(Snapshot{Appointment: &next}) {
			w.put(EventErased, a, next)
			total.Appointments++
		}
	}
	for _, old := range series {
		if next := *old; e.Scrub(Snapshot{Series: &next}) {
			next.Version++
			w.record(EventSeriesErased, Snapshot{Series: old}, Snapshot{Series: &next})
			total.Series++
		}
	}
	return tx.Commit(ctx, w.change())
}

// Scrub erases a private copy in place, and reports whether that changed it.
func (e *Erasure) Scrub(s Snapshot) bool {
	switch {
	case s.Appointment != nil:
		return e.scrub(s.Appointment.ID, &s.Appointment.PatientRef, &s.Appointment.Note)
	case s.Series != nil:
		return e.scrub(s.Series.ID, &s.Series.PatientRef, &s.Series.Note)
	}
	return false
}

// ScrubResult is Scrub for a stored reply.
func (e *Erasure) ScrubResult(r Result) bool {
	if r.Series == nil {
		return e.Scrub(Snapshot{Appointment: r.Appointment})
	}
	changed := e.Scrub(Snapshot{Series: &r.Series.Series})
	for _, a := range r.Series.Appointments {
		changed = e.Scrub(Snapshot{Appointment: a}) || changed
	}
	return changed
}

// scrub spares a version that names another patient, as after a corrected mix-up. One that
// names nobody may still have a note about this patient.
func (e *Erasure) scrub(id string, patientRef, note *string) bool {
	_, listed := e.Trails[id]
	another := e.PatientRef != "" && cmp.Or(*patientRef, e.PatientRef) != e.PatientRef
	if !listed || another || *patientRef == "" && *note == "" {
		return false
	}
	*patientRef, *note = "", ""
	return true
}
