package booking

import (
	"context"
	"errors"
	"slices"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
)

const (
	maxAlternatives     = 5
	maxAlternativesADay = 3
	alternativeDays     = 7 // on either side
)

// search is a refused visit, for which alternatives are wanted.
type search struct {
	clinic string
	date   clinic.Date
	terms  Terms
	moving string
}

// errFull is a refusal that still lacks its alternatives.
var errFull = errors.New("no feasible start")

// submitOrSuggest is submit for a decision that may find no start. Alternatives need
// other days, so they are found outside the actor. The decision then runs again, to
// store them with the refusal: a repeat under the same key gets the same reply.
func (s *Service) submitOrSuggest(ctx context.Context, dates []clinic.Date, call Call, near search, decide decision) (Result, error) {
	submit := func(refuse func(*problem.Error) error) (Result, error) {
		return s.submit(ctx, near.clinic, dates, call, func(w *work) (Result, error) {
			result, err := decide(w)
			if code := problem.CodeOf(err); code == problem.DayFull || code == problem.PatientBusy {
				err = refuse(problem.From(err))
			}
			return result, err
		})
	}
	result, err := submit(func(*problem.Error) error { return errFull })
	if !errors.Is(err, errFull) {
		return result, err
	}
	alternatives, err := s.alternatives(ctx, near)
	if err != nil {
		return Result{}, err
	}
	return submit(func(p *problem.Error) error { return &Refusal{Problem: p, Alternatives: alternatives} })
}

// alternatives returns the free starts nearest to those asked for: on the same day,
// then on the days after and before it.
func (s *Service) alternatives(ctx context.Context, near search) ([]Offer, error) {
	c, err := s.cachedClinic(ctx, near.clinic)
	if err != nil {
		return nil, err
	}
	var found []Offer
	for step := 0; step <= 2*alternativeDays && len(found) < maxAlternatives; step++ {
		date, want := near.date+clinic.Date((step+1)/2), 1
		if step%2 == 0 {
			date = near.date - clinic.Date(step/2)
		}
		if step == 0 {
			want = maxAlternativesADay
		}
		if _, closed := c.Day(date); closed != nil || date < c.FirstDate(s.Now()) {
			continue
		}
		days, err := s.scratchDays(ctx, c, date, date, near.moving)
		if err != nil {
			return nil, err
		}
		found = append(found, s.nearest(days[0], near.terms.wish(), want)...)
	}
	return found, nil
}

// nearest returns up to limit free starts of a day, those closest to the window first.
func (s *Service) nearest(d *day, wish clinic.Wish, limit int) []Offer {
	first, last := d.hours.StartRange(wish.Window, wish.Minutes)
	wish.Window = clinic.Window{}
	r, err := d.request(wish, s.Now())
	if err != nil {
		return nil
	}
	distance := func(slot int) int {
		minute := slot * d.hours.Rules.SlotMinutes
		return max(first-minute, minute-last, 0)
	}
	slots := d.offerable(r)
	slices.SortStableFunc(slots, func(a, b int) int { return distance(a) - distance(b) })
	var offers []Offer
	for _, slot := range slots[:min(limit, len(slots))] {
		offers = append(offers, d.offer(r, slot))
	}
	return offers
}
