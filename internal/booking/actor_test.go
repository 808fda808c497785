package booking

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// MailboxSize and Decide serve batch_test.go, which needs the whole service and so
// cannot be in this package.
const MailboxSize = mailboxSize

// Decide books an hour on a day of the clinic main, with a note that nothing checks.
// It then calls then, still within the decision.
func (s *Service) Decide(ctx context.Context, date clinic.Date, note string, then func() error) error {
	_, err := s.submit(ctx, clinic.DefaultID, []clinic.Date{date}, Call{}, func(w *work) (Result, error) {
		if _, err := w.book(Appointment{Date: date}, Terms{Minutes: 60, Note: note}, anyStart); err != nil {
			return Result{}, err
		}
		return Result{}, then()
	})
	return err
}

// borrow uses an actor in the one way that needs no database.
func borrow(s *Service, date clinic.Date) (giveBack func(), err error) {
	l := &loan{granted: make(chan struct{}), returned: make(chan struct{})}
	if _, err := s.actors.send(DayKey{Date: date}, message{loan: l}); err != nil {
		return nil, err
	}
	<-l.granted
	return func() { close(l.returned) }, nil
}

func touch(t *testing.T, s *Service, date clinic.Date) {
	t.Helper()
	giveBack, err := borrow(s, date)
	if err != nil {
		t.Fatal(err)
	}
	giveBack()
}

func wantActors(t *testing.T, s *Service, want int) {
	t.Helper()
	synctest.Wait()
	if live, _ := s.Queues(); live != want {
		t.Fatalf("%d actors are live, want %d", live, want)
	}
}

// The service is never closed, so synctest fails if a retired actor's goroutine stays.
func TestIdleActorsRetire(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := New(Config{})
		touch(t, s, 1)
		touch(t, s, 2)
		time.Sleep(actorIdle - time.Second)
		wantActors(t, s, 2)
		touch(t, s, 2)
		time.Sleep(time.Second)
		wantActors(t, s, 1)
		// Each of these arrives at the instant that the actor would retire.
		for range 100 {
			touch(t, s, 2)
			time.Sleep(actorIdle)
		}
		wantActors(t, s, 0)
	})
}

func TestQuietActorsMakeWayForNewOnes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := New(Config{})
		for date := range clinic.Date(maxActors + 10) {
			touch(t, s, date)
		}
		wantActors(t, s, maxActors)
		s.Close()
		if _, err := borrow(s, 0); problem.CodeOf(err) != problem.Overloaded {
			t.Errorf("after Close: got %v", err)
		}
	})
}

func TestAFullCacheForgetsTheDayUnusedForLongest(t *testing.T) {
	s := New(Config{})
	defer s.Close()
	half := &day{visits: map[string]*Appointment{}}
	for len(half.visits) < maxCachedVisits/2-dayWeight {
		half.visits[newID(clinic.DefaultID)] = nil
	}
	for i, step := range []struct {
		date   clinic.Date
		cached bool
	}{{1, false}, {2, false}, {1, true}, {3, false}, {1, true}, {2, false}} {
		giveBack, err := borrow(s, step.date)
		if err != nil {
			t.Fatal(err)
		}
		a := s.actors.byDay[DayKey{Date: step.date}]
		if cached := a.day != nil; cached != step.cached {
			t.Errorf("step %d: day %d is cached: %v", i, step.date, cached)
		}
		a.day = half
		giveBack()
		s.actors.running.Wait()
	}
}
