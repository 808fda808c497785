package web

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/lowpeak/lowpeak/internal/booking"
	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
	"github.com/lowpeak/lowpeak/internal/server"
)

// refusal is a problem that the person at the form can put right, in the form's words.
type refusal struct {
	Code         problem.Code
	Field, Text  string
	Alternatives []booking.Offer
	Conflicts    []booking.Conflict
}

// explain returns the refusal to show beside a form. Any other error it hands back.
func explain(err error) (*refusal, error) {
	known := problem.From(err)
	if known == nil {
		return nil, err
	}
	switch known.Code.Kind() {
	case problem.Malformed, problem.Invalid, problem.Conflict, problem.Stale, problem.TooLarge:
	default:
		return nil, err
	}
	r := &refusal{Code: known.Code, Field: known.Field, Text: reword(known)}
	if full, ok := errors.AsType[*booking.Refusal](err); ok {
		r.Alternatives, r.Conflicts = full.Alternatives, full.Conflicts
	}
	return r, nil
}

// At reports whether a field is the one at fault.
func (r *refusal) At(field string) bool { return r != nil && r.Field == field }

func (r *refusal) status() int {
	if r == nil {
		return http.StatusOK
	}
	return server.StatusOf(r.Code)
}

// labels gives the API's field names as the forms show them.
var labels = map[string]string{
	"date": "Date", "last_date": "Search", "duration_minutes": "Length", "patient_ref": "Patient", "room_type": "Room type",
	"earliest_start": "Start from", "latest_start": "Start by", "latest_end": "End by", "note": "Note", "hold_seconds": "Hold",
	"from": "From", "to": "To", "id": "Clinic id", "time_zone": "Time zone", "slot_minutes": "Slot", "turnover_minutes": "Turnover",
	"policy": "Policy", "max_starts_per_slot": "Most starts in one slot", "retention_days": "Erase patient details",
	"hours": "Opening hours", "date_hours": "Special hours", "closures": "Closed dates", "room_types": "Room types", "nurses": "Nurses",
	"date_order": "Order in dates", "map": "Columns",
}

// jargon finds dates, option names and field names. Text in quotes is the user's own,
// and is matched only so that it is left alone.
var jargon = regexp.MustCompile(`"[^"]*"|(\b[A-Z][a-z]+day )?\b\d{4}-\d\d-\d\d\b|\bmap\.\w+=\w*|\b[a-z]+(_[a-z]+)+\b|widen the window`)

func reword(p *problem.Error) string {
	switch p.Code {
	case problem.VersionMismatch:
		return "Someone else changed this after you opened it, so nothing was saved."
	case problem.KeyReused:
		return "This form was already sent once, so nothing more was saved. Check what it did, and send it again only if you mean to."
	case problem.SettingsConflict:
		return "Nothing was saved, as visits that are already booked would not fit these settings."
	case problem.HoldLapsed:
		return "The hold has lapsed, and its time was given up. Book the visit again."
	}
	text, named := strings.CutPrefix(p.Detail, p.Field+": ")
	if named && p.Code.Kind() == problem.Invalid && p.Code != problem.ClosedDay && p.Code != problem.InThePast {
		text = fieldLabel(p.Field) + ": " + text
	}
	return plain(text)
}

// plain makes a sentence of a message meant for the API's callers.
func plain(text string) string {
	return sentence(jargon.ReplaceAllStringFunc(text, func(word string) string {
		if date, err := clinic.ParseDate("", word[strings.IndexByte(word, ' ')+1:]); err == nil {
			return shortDate(date) + date.UTC().Format(" 2006")
		}
		if option, ok := strings.CutPrefix(word, "map."); ok {
			field, header, _ := strings.Cut(option, "=")
			return "“" + columnLabel(field) + ": " + cmp.Or(header, unreadColumn) + "” under Columns"
		}
		if label, ok := labels[word]; ok {
			return "“" + label + "”"
		}
		return strings.Replace(word, "widen the window", "allow more times", 1)
	})) + "."
}

// fieldLabel words a path such as hours.mon.close.
func fieldLabel(field string) string {
	parts := strings.Split(field, ".")
	if label, ok := labels[parts[0]]; ok {
		parts[0] = label
	}
	return strings.ReplaceAll(strings.Join(parts, ", "), "_", " ")
}

type failureView struct {
	frame
	Title, Text string
	// Action and Again send the same form once more. Its idempotency key makes that safe
	// even if the first attempt was stored after all.
	Action string
	Again  url.Values
}

// fail answers with a page of its own for an error that no form could explain.
func (d *desk) fail(x *exchange, cause error) {
	if err := x.showFailure(d.describe(x, cause)); err != nil {
		d.Log.Error("cannot show a failure", "error", err)
		x.w.WriteHeader(http.StatusInternalServerError)
	}
}

// describe returns what may be said of an error. What it keeps back, it logs.
func (d *desk) describe(x *exchange, err error) *problem.Error {
	if known := problem.From(err); known != nil {
		return known
	}
	if x.ctx.Err() != nil || errors.Is(err, context.DeadlineExceeded) {
		return problem.New(problem.Overloaded, "that took too long")
	}
	d.Log.Error("page failed", "route", chi.RouteContext(x.r.Context()).RoutePattern(), "error", err)
	return problem.New(problem.InternalError, "the service failed; its log has the cause")
}

func (x *exchange) showFailure(p *problem.Error) error {
	view := failureView{frame: x.frame, Title: "That did not work", Text: reword(p)}
	switch p.Code.Kind() {
	case problem.Unauthorized:
		return x.requireSignIn()
	case problem.Forbidden:
		view.Title = "Your key does not allow that"
	case problem.NotFound:
		view.Title = "Not found"
	case problem.Unavailable, problem.Throttled:
		x.w.Header().Set("Retry-After", "1")
		view.Title, view.Text = "The service cannot answer just now", "It is busy, or cannot reach its database. Try again in a moment."
		fallthrough
	case problem.Internal:
		view.Action, view.Again = x.r.URL.RequestURI(), x.r.PostForm
	}
	return failurePage.render(x, server.StatusOf(p.Code), view)
}
