// Package simulate replays requests under each policy, with no server or database, and
// compares the rooms used with the lower bound. It decides through the same code as
// the service, and its results depend only on the workload and the options.
package simulate

import (
	"slices"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/schedule"
)

// Request is one call to the desk.
type Request struct {
	Line int // of its file, or 0
	Date clinic.Date
	Wish clinic.Wish
}

// BadRow is a line of a file that was left out.
type BadRow struct {
	Line  int    `json:"line"`
	Cause string `json:"cause"`
}

// File is what a requests file holds.
type File struct {
	Requests       []Request // in order of arrival
	BadRows        []BadRow
	IgnoredColumns []string
}

// Workload is a clinic and the requests that it gets.
type Workload struct {
	source         Source
	clinic         *clinic.Clinic
	days           map[clinic.Date]*clinic.Day
	arrivals       []arrival
	adversary      func(book bookFunc) error // if set, it sends the requests
	mostAdversary  int                       // requests that it may send
	badRows        []BadRow
	ignoredColumns []string
}

// Source says where the requests came from.
type Source struct {
	Name      string `json:"name"`
	Synthetic bool   `json:"synthetic"`
}

// arrival is a Request that its day could take, in slots.
type arrival struct {
	date   clinic.Date
	window clinic.Window
	schedule.Request
}

// bookFunc returns the minute at which a request was told to start, or refused.
type bookFunc func(arrival) (start int, err error)

const refused = -1

// NewWorkload checks a file's requests as the service would, but for the clock: past
// dates are accepted. One that could never be booked becomes a bad row.
func NewWorkload(name string, c *clinic.Clinic, f File) *Workload {
	w := &Workload{
		source: Source{Name: name}, clinic: c, days: map[clinic.Date]*clinic.Day{},
		badRows: slices.Clone(f.BadRows), ignoredColumns: f.IgnoredColumns,
	}
	for _, r := range f.Requests {
		if a, err := w.check(r); err != nil {
			w.badRows = append(w.badRows, BadRow{r.Line, err.Error()})
		} else {
			w.arrivals = append(w.arrivals, a)
		}
	}
	slices.SortStableFunc(w.badRows, func(a, b BadRow) int { return a.Line - b.Line })
	return w
}

// BadRows returns the rows that are left out, in order.
func (w *Workload) BadRows() []BadRow { return w.badRows }

// Size is the most requests that one policy can get.
func (w *Workload) Size() int { return len(w.arrivals) + w.mostAdversary }

func (w *Workload) check(r Request) (arrival, error) {
	day, known := w.days[r.Date]
	if !known {
		var err error
		if day, err = w.clinic.Day(r.Date); err != nil {
			return arrival{}, err
		}
		w.days[r.Date] = day
	}
	request, err := day.Request(r.Wish, time.Time{})
	return arrival{r.Date, r.Wish.Window, request}, err
}

func (w *Workload) play(book bookFunc) error {
	if w.adversary != nil {
		return w.adversary(book)
	}
	for _, a := range w.arrivals {
		if _, err := book(a); err != nil {
			return err
		}
	}
	return nil
}
