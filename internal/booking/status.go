package booking

import (
	"context"
	"slices"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// Target names an appointment or series to change.
type Target struct {
	ID string
	// IfVersion lists the versions that the change may apply to. Nil allows any.
	IfVersion []int
}

func (t Target) check(version int) error {
	if t.IfVersion != nil && !slices.Contains(t.IfVersion, version) {
		return problem.At(problem.VersionMismatch, "If-Match", "it is now at version %d; read it again, then retry", version)
	}
	return nil
}

// Cancel frees an appointment's place. One that is already cancelled or expired is
// returned as it is.
func (s *Service) Cancel(ctx context.Context, call Call, target Target) (*Appointment, error) {
	return s.changeStatus(ctx, call, target, func(w *work, a *Appointment) (*Appointment, error) {
		if !a.Status.Active() {
			return a, nil
		}
		return w.cancel(a), nil
	})
}

func (w *work) cancel(a *Appointment) *Appointment {
	cancelled := *a
	cancelled.Status, cancelled.Room, cancelled.HoldUntil = Cancelled, "", time.Time{}
	return w.put(EventCancelled, a, cancelled)
}

// Confirm turns a hold into a booking, and returns a booking as it is. It refuses
// with HoldLapsed or NotActive.
func (s *Service) Confirm(ctx context.Context, call Call, target Target) (*Appointment, error) {
	return s.changeStatus(ctx, call, target, func(w *work, a *Appointment) (*Appointment, error) {
		if a.Status != Held {
			return a, requireActive(a)
		}
		booked := *a
		booked.Status, booked.HoldUntil = Booked, time.Time{}
		return w.put(EventConfirmed, a, booked), nil
	})
}

func requireActive(a *Appointment) error {
	switch a.Status {
	case Expired:
		return problem.New(problem.HoldLapsed, "the hold lapsed at %s; book again", a.HoldUntil.Format(time.RFC3339))
	case Cancelled:
		return problem.New(problem.NotActive, "the appointment is cancelled; book again")
	default:
		return nil
	}
}

func (s *Service) changeStatus(ctx context.Context, call Call, target Target, change func(*work, *Appointment) (*Appointment, error)) (*Appointment, error) {
	clinicID, _ := ClinicOf(target.ID)
	result, err := s.write(ctx, clinicID, call, func() (Result, error) {
		seen, err := s.stored(ctx, target.ID)
		if err != nil {
			return Result{}, err
		}
		return s.submit(ctx, clinicID, []clinic.Date{seen.Date}, call, func(w *work) (Result, error) {
			a, err := w.current(seen, target)
			if err != nil {
				return Result{}, err
			}
			a, err = change(w, a)
			return Result{Appointment: a}, err
		})
	})
	return result.Appointment, err
}

// current returns the present version of an appointment that was read a moment ago.
func (w *work) current(seen *Appointment, target Target) (*Appointment, error) {
	a := seen // a final status cannot have changed
	if seen.Status.Active() {
		if a = w.day(seen.Date).visits[seen.ID]; a == nil {
			return nil, errReroute
		}
	}
	return a, target.check(a.Version)
}
