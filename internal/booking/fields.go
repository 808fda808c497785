package booking

import (
	"context"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// Fields are the booking fields as a caller gave them. Nil means left out.
type Fields struct {
	Date          *string
	Minutes       *int
	EarliestStart *string
	LatestStart   *string
	LatestEnd     *string
	PatientRef    *string
	RoomType      *string
	Note          *string
	HoldSeconds   *int

	// Start is the one time of day to take, such as an offer's. Unlike a pin, it leaves the
	// window on record if that holds it, so the lower bound sees what the patient allowed.
	Start *string
}

// Terms are what is asked of a visit, apart from its date.
type Terms struct {
	Minutes    int           `json:"duration_minutes"`
	Window     clinic.Window `json:"window,omitzero"`
	RoomType   string        `json:"room_type,omitempty"`
	PatientRef string        `json:"patient_ref,omitempty"`
	Note       string        `json:"note,omitempty"`

	start *clinic.Clock // see Fields.Start
}

func (t Terms) wish() clinic.Wish {
	wish := clinic.Wish{RoomType: t.RoomType, Minutes: t.Minutes, Window: t.Window, Patient: t.PatientRef}
	if t.start != nil {
		wish.Window = clinic.Window{EarliestStart: t.start, LatestStart: t.start}
	}
	return wish
}

// edit is Fields that passed the checks that need no clinic.
type edit struct {
	Fields
	window clinic.Window
	start  *clinic.Clock
}

func (f Fields) check() (edit, error) {
	window, err := clinic.ParseWindow(or(f.EarliestStart, ""), or(f.LatestStart, ""), or(f.LatestEnd, ""))
	e := edit{Fields: f, window: window}
	if f.Start != nil && err == nil {
		e.start = new(clinic.Clock)
		*e.start, err = clinic.ParseClock("start", *f.Start)
	}
	return e, problem.First(
		problem.CheckRange("duration_minutes", or(f.Minutes, 1), 1, clinic.MaxVisitMinutes),
		err,
		problem.CheckLine("patient_ref", or(f.PatientRef, ""), MaxPatientRefChars),
		problem.CheckText("note", or(f.Note, ""), MaxNoteChars),
		problem.CheckRange("hold_seconds", or(f.HoldSeconds, 0), 0, MaxHoldSeconds),
	)
}

// checkNew is check for a visit that does not exist yet.
func (f Fields) checkNew() (edit, error) {
	if f.Minutes == nil {
		return edit{}, problem.Field("duration_minutes", "is required")
	}
	return f.check()
}

// setsWindow reports whether the edit replaces the window. Any one bound replaces all
// three, or a new earliest_start would be at odds with the old pin.
func (e edit) setsWindow() bool {
	return e.EarliestStart != nil || e.LatestStart != nil || e.LatestEnd != nil
}

// over returns the terms with the edit applied.
func (e edit) over(t Terms) Terms {
	t.Minutes, t.RoomType = or(e.Minutes, t.Minutes), or(e.RoomType, t.RoomType)
	t.PatientRef, t.Note = or(e.PatientRef, t.PatientRef), or(e.Note, t.Note)
	if t.start = e.start; e.setsWindow() {
		t.Window = e.window
	}
	return t
}

// holdUntil is when the hold that the edit asks for lapses, or zero for none.
func (e edit) holdUntil(now time.Time) time.Time {
	if seconds := or(e.HoldSeconds, 0); seconds > 0 {
		return now.Add(time.Duration(seconds) * time.Second)
	}
	return time.Time{}
}

// route is a date read under settings that may be stale.
type route struct {
	text string
	at   time.Time
	date clinic.Date
}

func (s *Service) route(ctx context.Context, clinicID, field, text string) (route, error) {
	c, err := s.cachedClinic(ctx, clinicID)
	if err != nil {
		return route{}, err
	}
	r := route{text: text, at: s.Now()}
	r.date, err = c.ResolveDate(field, text, r.at)
	return r, err
}

// stale reports whether a new time zone has given "today" or "tomorrow" another meaning.
func (r route) stale(w *work) bool {
	date, err := w.clinic.ResolveDate("", r.text, r.at)
	return err == nil && date != r.date
}

func or[T any](given *T, otherwise T) T {
	if given != nil {
		return *given
	}
	return otherwise
}
