package booking

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// decision is one write, made in memory. An error undoes whatever it changed.
type decision func(*work) (Result, error)

// command is a decision on its way through an actor.
type command struct {
	ctx    context.Context
	call   Call
	decide decision
	queued time.Time

	result Result
	err    error
	done   chan struct{} // closed once result and err are final
}

// loan hands an actor's day to a write that spans days.
type loan struct{ granted, returned chan struct{} }

// message holds a command or a loan.
type message struct {
	command *command
	loan    *loan
}

// actor is the one goroutine that writes a day in this process.
type actor struct {
	key     DayKey
	mailbox chan message
	day     *day // the cache, or nil; owned by the actor, or by its borrower
	cached  int  // its share of actors.cachedVisits
}

// actors starts them on demand and retires them when idle.
type actors struct {
	service      *Service
	cachedVisits atomic.Int64
	running      sync.WaitGroup

	mu     sync.Mutex // held to send, so that no message reaches a retired actor
	byDay  map[DayKey]*actor
	closed bool
}

func (as *actors) init(s *Service) { as.service, as.byDay = s, map[DayKey]*actor{} }

func (as *actors) close() {
	as.mu.Lock()
	as.closed = true
	for key, a := range as.byDay {
		close(a.mailbox)
		delete(as.byDay, key)
	}
	as.mu.Unlock()
	as.running.Wait()
}

// Queues returns the number of live actors and of writes waiting in their mailboxes.
func (s *Service) Queues() (live, waiting int) {
	s.actors.mu.Lock()
	defer s.actors.mu.Unlock()
	for _, a := range s.actors.byDay {
		waiting += len(a.mailbox)
	}
	return len(s.actors.byDay), waiting
}

func (as *actors) send(key DayKey, m message) (*actor, error) {
	as.mu.Lock()
	defer as.mu.Unlock()
	a := as.byDay[key]
	if a == nil {
		if as.closed {
			return nil, problem.New(problem.Overloaded, "the service is stopping; try again")
		}
		if len(as.byDay) >= maxActors && !as.retireAny() {
			return nil, problem.New(problem.Overloaded, "too many days are being booked at once; try again")
		}
		a = &actor{key: key, mailbox: make(chan message, mailboxSize)}
		as.byDay[key] = a
		as.running.Go(func() { as.run(a) })
	}
	select {
	case a.mailbox <- m:
		return a, nil
	default:
		return nil, problem.New(problem.Overloaded, "too many requests are waiting for %s; try again", key.Date)
	}
}

// retireAny makes way for a new actor. If the retired one is still committing when
// its day is next asked for, the version check keeps the two apart.
func (as *actors) retireAny() bool {
	for _, a := range as.byDay {
		if as.retire(a) {
			return true
		}
	}
	return false
}

func (as *actors) retire(a *actor) bool {
	if len(a.mailbox) > 0 || as.byDay[a.key] != a {
		return false
	}
	delete(as.byDay, a.key)
	close(a.mailbox)
	return true
}

func (as *actors) run(a *actor) {
	defer func() { as.cachedVisits.Add(int64(-a.cached)) }()
	idle := time.NewTimer(actorIdle)
	defer idle.Stop()
	for {
		select {
		case m, open := <-a.mailbox:
			if !open {
				return
			}
			as.serve(a, m)
		case <-idle.C:
			as.mu.Lock()
			as.retire(a)
			as.mu.Unlock()
		}
		idle.Reset(actorIdle)
	}
}

// serve commits the commands that are waiting, up to the next loan, then grants that.
func (as *actors) serve(a *actor, m message) {
	var commands []*command
	for m.command != nil {
		commands, m = append(commands, m.command), message{}
		if len(commands) < maxBatch && len(a.mailbox) > 0 {
			m = <-a.mailbox
		}
	}
	if len(commands) > 0 {
		as.service.runBatch([]*actor{a}, commands)
	}
	if m.loan != nil {
		close(m.loan.granted)
		<-m.loan.returned
	}
	as.account(a)
}

// account bounds the memory of all caches: past the limit, a quiet day is let go.
func (as *actors) account(a *actor) {
	size := 0
	if a.day != nil {
		size = len(a.day.visits)
	}
	total := as.cachedVisits.Add(int64(size - a.cached))
	a.cached = size
	if total > maxCachedVisits && len(a.mailbox) == 0 {
		as.cachedVisits.Add(int64(-size))
		a.day, a.cached = nil, 0
	}
}

// submit runs a decision on some days of a clinic, and returns once it is committed.
// If ctx ends first, the decision may or may not take effect.
func (s *Service) submit(ctx context.Context, clinicID string, dates []clinic.Date, call Call, decide decision) (Result, error) {
	c := &command{ctx: ctx, call: call, decide: decide, queued: time.Now(), done: make(chan struct{})}
	dates = slices.Compact(slices.Sorted(slices.Values(dates)))
	var err error
	if len(dates) == 1 {
		_, err = s.actors.send(DayKey{clinicID, dates[0]}, message{command: c})
	} else {
		err = s.runBorrowed(clinicID, dates, c)
	}
	if err == nil {
		err = await(ctx, c.done)
	}
	if err != nil {
		return Result{}, err
	}
	return c.result, c.err
}

// runBorrowed takes the days' actors in date order, so that two writes that cross
// cannot each hold a day that the other waits for.
func (s *Service) runBorrowed(clinicID string, dates []clinic.Date, c *command) error {
	returned := make(chan struct{})
	defer close(returned)
	borrowed := make([]*actor, len(dates))
	for i, date := range dates {
		l := &loan{granted: make(chan struct{}), returned: returned}
		a, err := s.actors.send(DayKey{clinicID, date}, message{loan: l})
		if err != nil {
			return err
		}
		if err := await(c.ctx, l.granted); err != nil {
			return err
		}
		borrowed[i] = a
	}
	s.runBatch(borrowed, []*command{c})
	return nil
}

// await prefers the signal, so that a known outcome is never reported as a timeout.
func await(ctx context.Context, signal <-chan struct{}) error {
	select {
	case <-signal:
	case <-ctx.Done():
	}
	select {
	case <-signal:
		return nil
	default:
		return ctx.Err()
	}
}
