package booking

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// Observer is told what the service does, for metrics. Its methods must not block.
type Observer interface {
	// Booking reports the end of one request to book; err is nil on success.
	Booking(err error)
	// Batch reports a batch that is about to run, and how long its oldest write waited.
	Batch(size int, waited time.Duration)
	// Retry reports a batch that is decided again, after a conflict or a lost commit.
	Retry()
	Panic()
}

// Config holds what a Service needs. All fields are required.
type Config struct {
	Store    Store
	Now      func() time.Time
	Observer Observer
}

// Service runs the use cases. It is safe for concurrent use.
type Service struct {
	store    Store
	clock    func() time.Time
	observer Observer

	actors    actors
	clinics   sync.Map // id to *clinic.Clinic; may be stale
	demands   sync.Map // clinic id to *cachedDemand
	retained  sync.Map // clinic id to the clinic.Date before which retention was applied
	summaries summaryCache
}

// New returns a service. Close it when done.
func New(config Config) *Service {
	s := &Service{store: config.Store, clock: config.Now, observer: config.Observer}
	s.actors.init(s)
	return s
}

// Close finishes the writes already accepted and refuses further ones.
func (s *Service) Close() { s.actors.close() }

// Now is the service's clock, as precise as the database can store it.
func (s *Service) Now() time.Time { return s.clock().UTC().Truncate(time.Microsecond) }

// Clinic returns a clinic's present settings, or Missing.
func (s *Service) Clinic(ctx context.Context, id string) (*clinic.Clinic, error) {
	return s.readClinic(ctx, s.store, id)
}

// Clinics returns every clinic, in order of id.
func (s *Service) Clinics(ctx context.Context) ([]*clinic.Clinic, error) {
	rows, err := s.store.Clinics(ctx)
	if err != nil {
		return nil, err
	}
	clinics := make([]*clinic.Clinic, len(rows))
	for i, row := range rows {
		if clinics[i], err = s.compile(row); err != nil {
			return nil, err
		}
	}
	return clinics, nil
}

// NoSuchClinic is the refusal for a clinic that does not exist.
func NoSuchClinic(id string) error {
	return problem.At(problem.Missing, "clinic", "there is no clinic %.70q; create it with PUT /clinics/{id}", id)
}

func (s *Service) readClinic(ctx context.Context, from Session, id string) (*clinic.Clinic, error) {
	if !clinic.ValidID(id) {
		return nil, NoSuchClinic(id)
	}
	row, err := from.Clinic(ctx, id)
	if errors.Is(err, ErrNotStored) {
		return nil, NoSuchClinic(id)
	}
	if err != nil {
		return nil, err
	}
	return s.compile(row)
}

// cachedClinic may be stale, so it serves only where a commit checks the version.
func (s *Service) cachedClinic(ctx context.Context, id string) (*clinic.Clinic, error) {
	if c, ok := s.clinics.Load(id); ok {
		return c.(*clinic.Clinic), nil
	}
	return s.Clinic(ctx, id)
}

func (s *Service) compile(row StoredClinic) (*clinic.Clinic, error) {
	if c, ok := s.clinics.Load(row.ID); ok && c.(*clinic.Clinic).Version == row.Version {
		return c.(*clinic.Clinic), nil
	}
	c, err := clinic.New(row.ID, row.Version, row.Settings)
	if err != nil {
		// Not wrapped: this is our fault, and must not reach the caller as theirs.
		return nil, errors.New("stored settings of clinic " + row.ID + ": " + err.Error())
	}
	s.clinics.Store(row.ID, c)
	return c, nil
}

// errReroute means that what a write read before it reached its days has changed
// since, so that it must start over.
var errReroute = errors.New("the write must start over")

// write runs attempt, which reads what it needs and submits a decision, until that
// decision finds the world as it was read.
func (s *Service) write(ctx context.Context, clinicID string, call Call, attempt func() (Result, error)) (Result, error) {
	if err := problem.CheckLine("Idempotency-Key", call.Key, MaxKeyChars); err != nil {
		return Result{}, err
	}
	for range maxReroutes {
		result, err := attempt()
		if err == nil {
			return result, nil
		}
		if !errors.Is(err, errReroute) {
			return s.replayOr(ctx, clinicID, call, err)
		}
	}
	return Result{}, problem.New(problem.Overloaded, "others are changing the same appointments; try again")
}
