package booking

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// SavedClinic is the outcome of PutClinic.
type SavedClinic struct {
	ID       string          `json:"id"`
	Version  int64           `json:"version"`
	Settings clinic.Settings `json:"settings"`
	Created  bool            `json:"created"`
}

// PutClinic creates a clinic or replaces its settings. If appointments that are not
// yet over would break the new ones, it refuses with SettingsConflict and lists them.
func (s *Service) PutClinic(ctx context.Context, call Call, target Target, settings clinic.Settings) (*SavedClinic, error) {
	return s.putClinic(ctx, call, target, settings, true)
}

// EnsureClinic creates a clinic unless it exists.
func (s *Service) EnsureClinic(ctx context.Context, id string, settings clinic.Settings) (*SavedClinic, error) {
	return s.putClinic(ctx, Call{Actor: SystemActor}, Target{ID: id}, settings, false)
}

// putClinic concerns every day at once, so it locks the clinic in the database and
// borrows no actor. Each actor's next commit finds the new version and reloads.
func (s *Service) putClinic(ctx context.Context, call Call, target Target, settings clinic.Settings, replace bool) (*SavedClinic, error) {
	next, err := clinic.New(target.ID, 0, settings)
	if err := problem.First(err, problem.CheckLine("Idempotency-Key", call.Key, MaxKeyChars)); err != nil {
		return nil, err
	}
	var answer outcome
	err = s.store.LockClinic(ctx, target.ID, func(tx Session) error {
		old, err := tx.Clinic(ctx, target.ID)
		if err != nil && !errors.Is(err, ErrNotStored) {
			return err
		}
		if next.Version = old.Version; old.Version > 0 && !replace {
			answer.result.Clinic = &SavedClinic{ID: old.ID, Version: old.Version, Settings: old.Settings}
			return nil
		}
		w, err := s.workOnClinic(ctx, tx, next, call)
		if err != nil {
			return err
		}
		answer.result, answer.err = w.run(call, func(w *work) (Result, error) {
			if err := target.check(int(old.Version)); err != nil {
				return Result{}, err
			}
			saved, err := w.adopt(old)
			return Result{Clinic: saved}, err
		})
		return tx.Commit(ctx, w.change())
	})
	if err := problem.First(err, answer.err); err != nil {
		return nil, err
	}
	return answer.result.Clinic, nil
}

// workOnClinic loads every day that can still have a visit to come.
func (s *Service) workOnClinic(ctx context.Context, tx Session, c *clinic.Clinic, call Call) (*work, error) {
	// Two days back covers overnight hours and a change of time zone.
	versions, err := tx.DayVersions(ctx, c.ID, c.Today(s.Now())-2, c.LastDate(s.Now())+2)
	if err != nil {
		return nil, err
	}
	days, err := s.loadDays(ctx, tx, c, slices.Sorted(maps.Keys(versions)))
	if err != nil {
		return nil, err
	}
	replies, err := tx.Replies(ctx, c.ID, []string{call.Key})
	return newWork(c, s.Now(), days, replies), err
}

// adopt stores the work's settings in place of the old ones.
func (w *work) adopt(old StoredClinic) (*SavedClinic, error) {
	settings := &w.clinic.Settings
	saved := &SavedClinic{ID: w.clinic.ID, Version: old.Version, Settings: *settings, Created: old.Version == 0}
	if sameJSON(&old.Settings, settings) {
		return saved, nil
	}
	saved.Version++
	if saved.Created {
		w.record(EventClinicCreated, Snapshot{}, Snapshot{Settings: settings})
		return saved, nil
	}
	w.record(EventClinicChanged, Snapshot{Settings: &old.Settings}, Snapshot{Settings: settings})
	var conflicts []Conflict
	for _, d := range w.days {
		conflicts = append(conflicts, w.refit(d, old.Settings)...)
	}
	if len(conflicts) == 0 {
		return saved, nil
	}
	first := conflicts[0]
	return nil, &Refusal{
		Problem: problem.New(problem.SettingsConflict,
			"appointments are in the way: %d in all, the first on %s at %s (%s); move or cancel those listed, or keep the settings",
			len(conflicts), first.Date, clinic.ClockOf(first.Start), first.Reason),
		Conflicts: conflicts[:min(len(conflicts), MaxPageSize)],
	}
}

func sameJSON[T any](a, b *T) bool {
	textA, errA := json.Marshal(a)
	textB, errB := json.Marshal(b)
	return errA == nil && errB == nil && bytes.Equal(textA, textB)
}
