package booking

import (
	"bytes"
	"context"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// Call says who makes a write, and how a repeat of it is recognised.
type Call struct {
	Actor       string // recorded in events
	Key         string // the idempotency key, if any
	Fingerprint []byte // a digest of the request; needed with Key
}

// Result is what a write answers: one of these fields. Its JSON is stored.
type Result struct {
	Appointment *Appointment  `json:"appointment,omitempty"`
	Series      *SeriesVisits `json:"series,omitempty"`
	Rematch     *Rematch      `json:"rematch,omitempty"`
	Clinic      *SavedClinic  `json:"clinic,omitempty"`
	Refusal     *Refusal      `json:"refusal,omitempty"`
}

// Reply is the first result given under an idempotency key.
type Reply struct {
	Key         string
	Fingerprint []byte
	Result      Result
}

// Refusal is a conflict with the present state, with what helps to resolve it.
type Refusal struct {
	Problem      *problem.Error `json:"problem"`
	Alternatives []Offer        `json:"alternatives,omitempty"` // for a full day
	Failures     []Failure      `json:"failures,omitempty"`     // for a series
	Conflicts    []Conflict     `json:"conflicts,omitempty"`    // for new settings
}

func (r *Refusal) Error() string { return r.Problem.Detail }
func (r *Refusal) Unwrap() error { return r.Problem }

// Failure is a date of a series that could not be booked.
type Failure struct {
	Date   clinic.Date  `json:"date"`
	Code   problem.Code `json:"code"`
	Detail string       `json:"detail"`
}

// Conflict is an appointment in the way of new settings.
type Conflict struct {
	AppointmentID string      `json:"appointment_id"`
	Date          clinic.Date `json:"date"`
	Start         time.Time   `json:"start"`
	Reason        string      `json:"reason"`
}

// replay answers a repeated call as the first was answered.
func (r Reply) replay(call Call) (Result, error) {
	if !bytes.Equal(r.Fingerprint, call.Fingerprint) {
		return Result{}, problem.At(problem.KeyReused, "Idempotency-Key",
			"this key was used for another request; send a new key with each new request")
	}
	if r.Result.Refusal != nil {
		return Result{}, r.Result.Refusal
	}
	return r.Result, nil
}

// replayOr answers a call that was refused without storing a reply. The same call
// may have succeeded earlier, as when its date has since passed.
func (s *Service) replayOr(ctx context.Context, clinicID string, call Call, refused error) (Result, error) {
	kind := problem.CodeOf(refused).Kind()
	if call.Key == "" || kind != problem.Invalid && kind != problem.Stale {
		return Result{}, refused
	}
	replies, err := s.store.Replies(ctx, clinicID, []string{call.Key})
	if err != nil {
		return Result{}, err
	}
	if reply, ok := replies[call.Key]; ok {
		return reply.replay(call)
	}
	return Result{}, refused
}
