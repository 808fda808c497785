package booking

import (
	"context"
	"errors"

	"github.com/lowpeak/lowpeak/internal/clinic"
)

// Sweep stores the expiry of lapsed holds, so that the change feed shows it, drops old
// replies and applies retention. No rule of booking depends on it.
// Call it every few seconds, from any replica.
func (s *Service) Sweep(ctx context.Context) error {
	days, err := s.store.DaysWithLapsedHolds(ctx, s.Now())
	for _, key := range days {
		// Every batch begins by expiring holds, so an empty decision is enough.
		_, failed := s.submit(ctx, key.Clinic, []clinic.Date{key.Date}, Call{}, func(*work) (Result, error) { return Result{}, nil })
		err = errors.Join(err, failed)
	}
	return errors.Join(err, s.store.DeleteRepliesBefore(ctx, s.Now().Add(-ReplyLifetime)), s.applyRetention(ctx))
}
