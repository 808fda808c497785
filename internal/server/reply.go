package server

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"

	"github.com/lowpeak/lowpeak/api"
	"github.com/lowpeak/lowpeak/internal/booking"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// statusClientGone is for logs and metrics: nobody is left to read it.
const statusClientGone = 499

var statuses = map[problem.Kind]int{
	problem.Internal:     http.StatusInternalServerError,
	problem.Malformed:    http.StatusBadRequest,
	problem.Unauthorized: http.StatusUnauthorized,
	problem.Forbidden:    http.StatusForbidden,
	problem.NotFound:     http.StatusNotFound,
	problem.WrongMethod:  http.StatusMethodNotAllowed,
	problem.Conflict:     http.StatusConflict,
	problem.Stale:        http.StatusPreconditionFailed,
	problem.TooLarge:     http.StatusRequestEntityTooLarge,
	problem.Invalid:      http.StatusUnprocessableEntity,
	problem.Throttled:    http.StatusTooManyRequests,
	problem.Unavailable:  http.StatusServiceUnavailable,
}

// StatusOf returns the HTTP status for a refusal's code.
func StatusOf(code problem.Code) int { return statuses[code.Kind()] }

func reply[T any](x *exchange, status int, body T) error {
	return writeJSON(x.w, status, "application/json", body)
}

// replyVersioned answers with one thing that If-Match can guard.
func replyVersioned[T any](x *exchange, status, version int, body T) error {
	x.w.Header().Set("ETag", `"`+strconv.Itoa(version)+`"`)
	return reply(x, status, body)
}

func writeJSON[T any](w http.ResponseWriter, status int, contentType string, body T) error {
	data, err := json.Marshal(body)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
	_, _ = w.Write(append(data, '\n')) // a client that has gone is no fault of ours
	return nil
}

func (s *server) refuse(w http.ResponseWriter, r *http.Request, err error) {
	if errors.Is(err, context.Canceled) && r.Context().Err() != nil {
		w.WriteHeader(statusClientGone)
		return
	}
	p := s.describe(r, err)
	switch p.Status {
	case http.StatusUnauthorized:
		w.Header().Add("WWW-Authenticate", `Bearer realm="lowpeak"`)
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	}
	if err := writeJSON(w, p.Status, "application/problem+json", p); err != nil {
		s.Log.Error("cannot encode a refusal", "error", err)
		w.WriteHeader(http.StatusInternalServerError)
	}
}

// describe words an error for the caller. What it keeps from them, it logs.
func (s *server) describe(r *http.Request, err error) api.Problem {
	known := problem.From(err)
	switch {
	case known == nil && errors.Is(err, context.DeadlineExceeded):
		known = problem.New(problem.Overloaded, "the request took too long; retry with the same Idempotency-Key")
	case known == nil:
		s.Log.Error("request failed", "method", r.Method, "route", routeOf(r), "error", err)
		known = problem.New(problem.InternalError, "the service failed; its log has the cause")
	case known.Code == problem.NoDatabase:
		s.outages.Do(func() { s.Log.Warn("the database is not answering", "error", err) })
	}
	status := StatusOf(known.Code)
	p := api.Problem{
		Type: "about:blank", Title: http.StatusText(status), Status: status,
		Code: string(known.Code), Detail: known.Detail, Field: nonZero(known.Field),
	}
	if refusal, ok := errors.AsType[*booking.Refusal](err); ok {
		p.Alternatives = each(refusal.Alternatives, wireOffer)
		p.Failures = each(refusal.Failures, func(f booking.Failure) api.SeriesFailure {
			return api.SeriesFailure{Date: f.Date.String(), Code: string(f.Code), Detail: f.Detail}
		})
		p.Conflicts = each(refusal.Conflicts, func(c booking.Conflict) api.SettingsConflict {
			return api.SettingsConflict{AppointmentID: c.AppointmentID, Date: c.Date.String(), Start: c.Start, Reason: c.Reason}
		})
	}
	return p
}

// each converts a list. The result is never nil, so that it is sent as [].
func each[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

func nonZero[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

func or[T any](given *T, otherwise T) T {
	if given != nil {
		return *given
	}
	return otherwise
}
