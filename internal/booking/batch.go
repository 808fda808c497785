package booking

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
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
	doubtful []*attempt
}

// attempt is one round of decisions, and the change that would make them true.
type attempt struct {
	change     *Change
	afterEvent int64
	outcomes   []outcome // by command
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
	stored, err := b.contain(b.run)
	if err != nil && len(commands) > 1 && problem.CodeOf(err) != problem.NoDatabase {
		// One command may be to blame. Once it is sure that nothing was stored, each goes alone.
		if stored, err = b.contain(b.settle); stored == nil && err == nil {
			for _, c := range commands {
				s.runBatch(held, []*command{c})
			}
			return
		}
	}
	if err == nil {
		s.learn(stored.change)
	}
	for i, c := range commands {
		if c.err = err; err == nil {
			c.result, c.err = stored.outcomes[i].result, stored.outcomes[i].err
		}
		close(c.done)
	}
}

// contain bounds a step's time and turns its panic into an error. After any error the
// cached days are dropped, as they hold decisions that were not stored.
func (b *batch) contain(step func(context.Context) (*attempt, error)) (stored *attempt, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			b.observer.Panic()
			err = fmt.Errorf("panic in a batch: %v\n%s", cause, debug.Stack())
		}
		if err != nil {
			b.forget()
		}
	}()
	ctx, cancel := context.WithTimeout(context.Background(), batchTimeout)
	defer cancel()
	return step(ctx)
}

// run first trusts the cache, which costs one round trip. If that fails it locks the
// days, so that a busy replica cannot keep winning the race.
func (b *batch) run(ctx context.Context) (*attempt, error) {
	stored, err := b.fromCache(ctx)
	for tries := 1; tries < maxAttempts && worthRetrying(err) && ctx.Err() == nil; tries++ {
		b.observer.Retry()
		b.forget()
		stored, err = b.underLock(ctx)
	}
	if errors.Is(err, ErrConflict) {
		err = problem.New(problem.Overloaded, "other requests kept changing the same data; try again")
	}
	return stored, err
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
func (b *batch) fromCache(ctx context.Context) (*attempt, error) {
	c, err := b.cachedClinic(ctx, b.clinicID)
	if err != nil {
		return nil, err
	}
	return b.decideAndCommit(ctx, b.store, c, nil)
}

func (b *batch) underLock(ctx context.Context) (stored *attempt, err error) {
	err = b.lockDays(ctx, func(tx Session) error {
		if stored, err = b.landed(ctx, tx); stored != nil || err != nil {
			return err
		}
		c, err := b.readClinic(ctx, tx, b.clinicID)
		if err != nil {
			return err
		}
		replies, err := tx.Replies(ctx, b.clinicID, b.keys())
		if err != nil {
			return err
		}
		stored, err = b.decideAndCommit(ctx, tx, c, replies)
		return err
	})
	return stored, err
}

// settle returns the attempt that was stored after all, or nil if none was or ever will be.
func (b *batch) settle(ctx context.Context) (stored *attempt, err error) {
	if len(b.doubtful) == 0 {
		return nil, nil
	}
	err = b.lockDays(ctx, func(tx Session) error {
		stored, err = b.landed(ctx, tx)
		return err
	})
	return stored, err
}

func (b *batch) lockDays(ctx context.Context, fn func(Session) error) error {
	var dates []clinic.Date
	for _, a := range b.held {
		dates = append(dates, a.key.Date)
	}
	return b.store.LockDays(ctx, b.clinicID, dates, fn)
}

// landed looks for the doubtful attempts. Locking the days raised their versions, so a
// commit that is still on its way will be refused.
func (b *batch) landed(ctx context.Context, tx Session) (*attempt, error) {
	for _, earlier := range b.doubtful {
		if landed, err := tx.Landed(ctx, b.clinicID, earlier.change.ID, earlier.afterEvent); landed || err != nil {
			return earlier, err
		}
	}
	return nil, nil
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

func (b *batch) decideAndCommit(ctx context.Context, to Session, c *clinic.Clinic, replies map[string]Reply) (*attempt, error) {
	days, err := b.load(ctx, to, c)
	if err != nil {
		return nil, err
	}
	w := newWork(c, b.Now(), days, replies)
	this := &attempt{afterEvent: days[0].lastEvent, outcomes: make([]outcome, len(b.commands))}
	for i, command := range b.commands {
		this.outcomes[i].result, this.outcomes[i].err = w.run(command.call, command.decide)
	}
	change := w.change()
	// Batches of different days may share keys. Taking them in one order, they cannot deadlock.
	slices.SortFunc(change.Replies, func(x, y Reply) int { return strings.Compare(x.Key, y.Key) })
	if this.change = change; change.Writes() {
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
	return this, nil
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
