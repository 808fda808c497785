package booking

import (
	"container/list"
	"context"
	"slices"
	"sync"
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

// actor is the one writer of a day in this process. It has a goroutine only while it
// has messages; between them it rests, and keeps its cached day.
type actor struct {
	key DayKey
	day *day // the cache, or nil; owned by the goroutine, or by its borrower

	// These are guarded by actors.mu.
	mailbox []message
	rest    *list.Element // its place in actors.resting, or nil while it runs
	since   time.Time     // when that rest began
	weight  int           // its share of actors.restingWeight
}

// actors starts them on demand, and retires those that have rested longest.
type actors struct {
	service *Service
	running sync.WaitGroup

	mu            sync.Mutex
	byDay         map[DayKey]*actor
	resting       list.List // of *actor, longest first
	restingWeight int
	idle          *time.Timer // runs retireIdle, no later than the first is due
	waiting       int         // messages in all mailboxes
	closed        bool
}

func (as *actors) init(s *Service) {
	as.mu.Lock() // the timer's function reads these
	defer as.mu.Unlock()
	as.service, as.byDay, as.idle = s, map[DayKey]*actor{}, time.AfterFunc(actorIdle, as.retireIdle)
}

func (as *actors) close() {
	as.mu.Lock()
	as.closed = true
	as.mu.Unlock()
	as.running.Wait()
	as.idle.Stop()
}

// Queues returns the number of live actors and of writes waiting in their mailboxes.
func (s *Service) Queues() (live, waiting int) {
	s.actors.mu.Lock()
	defer s.actors.mu.Unlock()
	return len(s.actors.byDay), s.actors.waiting
}

func (as *actors) send(key DayKey, m message) (*actor, error) {
	as.mu.Lock()
	defer as.mu.Unlock()
	a := as.byDay[key]
	switch {
	case as.closed:
		return nil, problem.New(problem.Overloaded, "the service is stopping; try again")
	case a != nil && a.rest == nil:
		if len(a.mailbox) >= mailboxSize {
			return nil, problem.New(problem.Overloaded, "too many requests are waiting for %s; try again", key.Date)
		}
	case a == nil && len(as.byDay) >= maxActors && !as.retireOldest():
		return nil, problem.New(problem.Overloaded, "too many days are being booked at once; try again")
	default:
		if a == nil {
			a = &actor{key: key}
			as.byDay[key] = a
		} else {
			as.endRest(a)
		}
		as.running.Go(func() { as.run(a) })
	}
	a.mailbox = append(a.mailbox, m)
	as.waiting++
	return a, nil
}

// run commits the commands that are waiting, up to the next loan, then grants that.
func (as *actors) run(a *actor) {
	for {
		commands, lent := as.take(a)
		if len(commands) == 0 && lent == nil {
			return
		}
		if len(commands) > 0 {
			as.service.runBatch([]*actor{a}, commands)
		}
		if lent != nil {
			close(lent.granted)
			<-lent.returned
		}
	}
}

// take empties the mailbox as far as one batch goes. If it was empty, the actor now rests.
func (as *actors) take(a *actor) (commands []*command, lent *loan) {
	as.mu.Lock()
	defer as.mu.Unlock()
	if len(a.mailbox) == 0 {
		as.beginRest(a)
	}
	for len(a.mailbox) > 0 && len(commands) < maxBatch && lent == nil {
		if lent = a.mailbox[0].loan; lent == nil {
			commands = append(commands, a.mailbox[0].command)
		}
		a.mailbox = a.mailbox[1:]
		as.waiting--
	}
	return commands, lent
}

// beginRest also bounds the memory of all caches.
func (as *actors) beginRest(a *actor) {
	if as.resting.Len() == 0 {
		as.idle.Reset(actorIdle)
	}
	a.mailbox, a.rest, a.since, a.weight = nil, as.resting.PushBack(a), time.Now(), dayWeight
	if a.day != nil {
		a.weight += len(a.day.visits)
	}
	for as.restingWeight += a.weight; as.restingWeight > maxCachedVisits; {
		as.retireOldest()
	}
}

func (as *actors) endRest(a *actor) {
	as.resting.Remove(a.rest)
	as.restingWeight -= a.weight
	a.rest = nil
}

// retireOldest reports false if no actor rests.
func (as *actors) retireOldest() bool {
	if as.resting.Len() == 0 {
		return false
	}
	oldest := as.resting.Front().Value.(*actor)
	as.endRest(oldest)
	delete(as.byDay, oldest.key)
	return true
}

func (as *actors) retireIdle() {
	as.mu.Lock()
	defer as.mu.Unlock()
	for !as.closed && as.resting.Len() > 0 {
		if left := actorIdle - time.Since(as.resting.Front().Value.(*actor).since); left > 0 {
			as.idle.Reset(left)
			return
		}
		as.retireOldest()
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
