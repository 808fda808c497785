package booking

import (
	"context"
	"errors"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/planner"
)

// Errors that a Store reports. It gives a problem.NoDatabase error when it cannot
// reach the database; after a Commit, that leaves the outcome unknown.
var (
	ErrNotStored = errors.New("no such row")
	// ErrConflict means that nothing was stored, as the change relied on stale state.
	ErrConflict = errors.New("another writer came first")
)

// Store keeps the truth. Its methods are safe for concurrent use.
type Store interface {
	Session
	TransferStore

	// LockDays runs fn in a transaction that keeps other writers from these days,
	// whose versions it raises. The dates are in rising order.
	LockDays(ctx context.Context, clinicID string, dates []clinic.Date, fn func(Session) error) error
	// LockClinic runs fn in a transaction that keeps all other writers from the clinic.
	LockClinic(ctx context.Context, clinicID string, fn func(Session) error) error

	Clinics(ctx context.Context) ([]StoredClinic, error)
	// Events returns events after a sequence number. None with a lower number than
	// the last returned will appear later.
	Events(ctx context.Context, clinicID string, after int64, limit int) ([]Event, error)
	// DaysWithLapsedHolds finds holds whose expiry is not stored yet.
	DaysWithLapsedHolds(ctx context.Context, now time.Time) ([]DayKey, error)
	DeleteRepliesBefore(ctx context.Context, t time.Time) error
	// FindTrails fills in an erasure's Trails and Settled.
	FindTrails(ctx context.Context, e *Erasure) error
}

// Session reads and writes, inside a transaction or outside any.
type Session interface {
	Clinic(ctx context.Context, id string) (StoredClinic, error)
	// Days returns one StoredDay for each date, with version 0 if it was never written.
	Days(ctx context.Context, clinicID string, dates []clinic.Date) ([]StoredDay, error)
	// DayVersions returns the versions of the written days from one date to another.
	DayVersions(ctx context.Context, clinicID string, from, to clinic.Date) (map[clinic.Date]int64, error)
	Appointment(ctx context.Context, clinicID, id string) (*Appointment, error)
	Appointments(ctx context.Context, f Filter) ([]*Appointment, error)
	// Arrivals returns those still active among a clinic's latest bookings, oldest first.
	Arrivals(ctx context.Context, clinicID string, latest int) ([]planner.Arrival, error)
	Series(ctx context.Context, clinicID, id string) (*Series, error)
	Replies(ctx context.Context, clinicID string, keys []string) (map[string]Reply, error)
	// Erasable brings an erasure's Trails up to date, and returns the things that they name.
	Erasable(ctx context.Context, e *Erasure) ([]*Appointment, []*Series, error)
	// ScrubHistory applies an erasure to the events and replies.
	ScrubHistory(ctx context.Context, e *Erasure) error
	// Landed reports whether the change with this id, made after that event, was stored.
	Landed(ctx context.Context, clinicID string, changeID, afterEvent int64) (bool, error)
	// Commit stores all of the change or none of it.
	Commit(ctx context.Context, change *Change) error
}

// DayKey names one clinic's day.
type DayKey struct {
	Clinic string
	Date   clinic.Date
}

// StoredClinic is a clinic's row.
type StoredClinic struct {
	ID          string
	Version     int64
	Settings    clinic.Settings
	RematchedAt time.Time // of the last rematch that succeeded, or zero
}

// DayState is a day's row.
type DayState struct {
	Date      clinic.Date
	Version   int64
	Seed      uint64 // for the policy's coins
	Rematched bool   // from then on, every active appointment has a room
}

// StoredDay is a day with its held and booked appointments.
type StoredDay struct {
	DayState
	Appointments []*Appointment
	LastEvent    int64 // the clinic's, when the day was read
}

// Change is one transaction's writes, and the state that they relied on.
type Change struct {
	ID            int64 // random; see Session.Landed
	Clinic        string
	ClinicVersion int64
	Days          []DayState // in date order, with the versions that were read
	At            time.Time

	Settings  *clinic.Settings // stored as the next version
	Rematched bool             // a rematch succeeded
	Created   []*Appointment
	Updated   []*Appointment
	Series    []*Series // each is stored only over the version before its own
	Events    []Event
	Replies   []Reply
}

// Writes reports whether the change raises its days' versions, or only checks them.
func (c *Change) Writes() bool { return len(c.Events) > 0 }

// Filter selects appointments, in order of date, start and id. Zero fields select all.
type Filter struct {
	Clinic     string
	From, To   *clinic.Date // inclusive
	PatientRef string
	SeriesID   string
	RoomType   string
	Room       string
	Status     Status
	Now        time.Time // decides which holds count as expired
	After      *Position
	Limit      int
}

// Position is a place in that order.
type Position struct {
	Date  clinic.Date
	Start time.Time
	ID    string
}
