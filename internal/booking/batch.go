package booking

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

// batch is commands that commit together, on the days of the actors that it holds.
type batch struct {
	*Service
	clinicID string
	held     []*actor // in date order
	commands []*command

	// doubtful lists the attempts whose commit may have landed unseen.
	doubtful []attempt
}

// attempt is one round of decisions, and the change that would make them true.
type attempt struct {
	changeID, afterEvent int64
	outcomes             []outcome // by command
}

type outcome struct {
	result Result
	err    error
}

// runBatch decides and commits the commands, then answers each.
func (s *Service) runBatch(held []*actor, commands []*command) {
	s.observer.Batch(len(commands), time.Since(commands[0].queued))
	// A caller that has gone is owed nothing, and its write is better not made.
	commands = slices.DeleteFunc(commands, func(c *command) bool { return c.ctx.Err() != nil })
	if len(commands) == 0 {
		return
	}
	b := &batch{Service: s, clinicID: held[0].key.Clinic, held: held, commands: commands}
	outcomes, err := b.run()
	if err != nil {
		b.forget()
	}
	for i, c := range commands {
		if c.err = err; err == nil {
			c.result, c.err = outcomes[i].result, outcomes[i].err
		}
		close(c.done)
	}
}

// run first trusts the cache, which costs one round trip. If that fails it locks the
// days, so that a busy replica cannot keep winning the race.
func (b *batch) run() (outcomes []outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			b.observer.Panic()
			err = fmt.Errorf("panic in a batch: %v\n%s", cause, debug.Stack())
		}
	}()
	ctx, cancel := context.WithTimeout(context.Background(), batchTimeout)
	defer cancel()
	outcomes, err = b.fromCache(ctx)
	for tries := 1; tries < maxAttempts && worthRetrying(err) && ctx.Err() == nil; tries++ {
		b.observer.Retry()
		b.forget()
		outcomes, err = b.underLock(ctx)
	}
	if errors.Is(err, ErrConflict) {
		err = problem.New(problem.Overloaded, "other requests kept changing the same data; try again")
	}
	return outcomes, err
}

func worthRetrying(err error) bool {
	return errors.Is(err, ErrConflict) || problem.CodeOf(err) == problem.NoDatabase
}

func (b *batch) forget() {
	for _, a := range b.held {
		a.day = nil
	}
}

// fromCache takes every idempotency key to be new; the database refuses one that is not.
func (b *batch) fromCache(ctx context.Context) ([]outcome, error) {
	c, err := b.cachedClinic(ctx, b.clinicID)
	if err != nil {
		return nil, err
	}
	return b.decideAndCommit(ctx, b.store, c, nil)
}

func (b *batch) underLock(ctx context.Context) (outcomes []outcome, err error) {
	var dates []clinic.Date
	for _, a := range b.held {
		dates = append(dates, a.key.Date)
	}
	err = b.store.LockDays(ctx, b.clinicID, dates, func(tx Session) error {
		// With the days locked, an earlier commit has either landed or never will.
		for _, earlier := range b.doubtful {
			landed, err := tx.Landed(ctx, b.clinicID, earlier.changeID, earlier.afterEvent)
			if landed || err != nil {
				outcomes = earlier.outcomes
				return err
			}
		}
		c, err := b.readClinic(ctx, tx, b.clinicID)
		if err != nil {
			return err
		}
		replies, err := tx.Replies(ctx, b.clinicID, b.keys())
		if err != nil {
			return err
		}
		outcomes, err = b.decideAndCommit(ctx, tx, c, replies)
		return err
	})
	return outcomes, err
}

func (b *batch) keys() []string {
	var keys []string
	for _, c := range b.commands {
		if c.call.Key != "" {
			keys = append(keys, c.call.Key)
		}
	}
	return keys
}

func (b *batch) decideAndCommit(ctx context.Context, to Session, c *clinic.Clinic, replies map[string]Reply) ([]outcome, error) {
	days, err := b.load(ctx, to, c)
	if err != nil {
		return nil, err
	}
	w := newWork(c, b.Now(), days, replies)
	this := attempt{afterEvent: days[0].lastEvent, outcomes: make([]outcome, len(b.commands))}
	for i, command := range b.commands {
		this.outcomes[i].result, this.outcomes[i].err = w.run(command.call, command.decide)
	}
	change := w.change()
	if change.Writes() {
		this.changeID = change.ID
		b.doubtful = append(b.doubtful, this)
	}
	if err := to.Commit(ctx, change); err != nil {
		if errors.Is(err, ErrConflict) && change.Writes() {
			b.doubtful = b.doubtful[:len(b.doubtful)-1]
		}
		return nil, err
	}
	if change.Writes() {
		for _, d := range days {
			d.Version++
		}
	}
	b.learn(change)
	return this.outcomes, nil
}

// load returns the held days, reading those that are not cached under these settings.
func (b *batch) load(ctx context.Context, from Session, c *clinic.Clinic) ([]*day, error) {
	var missing []clinic.Date
	for _, a := range b.held {
		if a.day == nil || a.day.clinic.Version != c.Version {
			a.day, missing = nil, append(missing, a.key.Date)
		}
	}
	// A day that stays cached must still hear of what other replicas book.
	if _, err := b.demandOf(ctx, from, c); err != nil {
		return nil, err
	}
	loaded, err := b.loadDays(ctx, from, c, missing)
	if err != nil {
		return nil, err
	}
	days := make([]*day, len(b.held))
	for i, a := range b.held {
		if a.day == nil {
			a.day, loaded = loaded[0], loaded[1:]
		}
		days[i] = a.day
	}
	return days, nil
}
