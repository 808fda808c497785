package booking

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
	"github.com/lowpeak/lowpeak/internal/schedule"
)

// Offer is a start that was free when it was made. Nothing keeps it free.
type Offer struct {
	Date       clinic.Date `json:"date"`
	Start      time.Time   `json:"start"`
	End        time.Time   `json:"end"`
	RoomType   string      `json:"room_type"`
	RaisesPeak bool        `json:"raises_peak"`
	Peak       int         `json:"peak"` // of the room type, with this visit booked
}

// DefaultOffers is how many offers are made unless the caller says.
const DefaultOffers = 5

// OfferQuery asks for offers on the dates from Fields.Date to LastDate.
type OfferQuery struct {
	Clinic   string
	Fields   Fields
	LastDate string // empty for one date
	Limit    int
	Moving   string // the id of an appointment that should not stand in its own way
}

// Offers returns distinct starts, best first and spread across the window. It stores
// nothing. A day that is full gives no offers; if no date could ever take the visit,
// the refusal is Book's.
func (s *Service) Offers(ctx context.Context, q OfferQuery) ([]Offer, error) {
	c, err := s.Clinic(ctx, q.Clinic)
	if err != nil {
		return nil, err
	}
	now := s.Now()
	e, badField := q.Fields.checkNew()
	first, badFirst := c.ResolveDate("date", or(q.Fields.Date, ""), now)
	last, badLast := c.ResolveDate("last_date", cmp.Or(q.LastDate, first.String()), now)
	if err := problem.First(badField, badFirst, badLast, problem.CheckRange("limit", q.Limit, 1, MaxOffers)); err != nil {
		return nil, err
	}
	if last < first || last-first >= MaxOfferDays {
		return nil, problem.Field("last_date", "must be from date to %d days after it", MaxOfferDays-1)
	}
	terms, err := s.movingTerms(ctx, q)
	if err != nil {
		return nil, err
	}
	days, err := s.scratchDays(ctx, c, first, last, q.Moving)
	if err != nil {
		return nil, err
	}
	var byDay [][]Offer
	for _, d := range days {
		r, refused := d.request(e.over(terms).wish(), now)
		if refused == nil {
			byDay = append(byDay, d.offers(r, q.Limit))
		}
		err = problem.First(err, refused)
	}
	if len(byDay) == 0 {
		return nil, err
	}
	return bestOffers(byDay, q.Limit), nil
}

// movingTerms returns what a move would keep of its visit, so that any offer can be taken.
func (s *Service) movingTerms(ctx context.Context, q OfferQuery) (Terms, error) {
	if q.Moving == "" {
		return Terms{}, nil
	}
	unknown := problem.At(problem.Missing, "appointment_id", "this clinic has no such appointment; use the id that booking returned")
	if clinicID, _ := ClinicOf(q.Moving); clinicID != q.Clinic {
		return Terms{}, unknown
	}
	a, err := s.stored(ctx, q.Moving)
	if errors.Is(err, ErrNoSuchAppointment) {
		return Terms{}, unknown
	}
	if err != nil {
		return Terms{}, err
	}
	return Terms{RoomType: a.RoomType, PatientRef: a.PatientRef}, nil
}

// scratchDays loads private copies of days, without lapsed holds or one appointment.
func (s *Service) scratchDays(ctx context.Context, c *clinic.Clinic, first, last clinic.Date, without string) ([]*day, error) {
	var dates []clinic.Date
	for date := first; date <= last; date++ {
		dates = append(dates, date)
	}
	days, err := s.loadDays(ctx, s.store, c, dates)
	for _, d := range days {
		for _, hold := range d.lapsedHolds(s.Now()) {
			d.remove(hold)
		}
		if a := d.visits[without]; a != nil {
			d.remove(a)
		}
	}
	return days, err
}

// offerable returns the feasible starts that a caller can pin by time of day.
func (d *day) offerable(r schedule.Request) []int {
	return slices.DeleteFunc(slices.Clone(d.feasible(r)), func(slot int) bool { return !d.hours.Nameable(slot) })
}

// offers asks the policy again and again, each time without the starts near those
// already chosen, and among those that cost no room if there are any. It narrows the
// gap only when nothing further off is left.
func (d *day) offers(r schedule.Request, limit int) []Offer {
	feasible := d.offerable(r)
	peaks, before := d.peaksWith(r, feasible), d.planner.Day().Peak(r.Type)
	var chosen []int
	var offers []Offer
	for gap := len(feasible) / (limit + 1); gap >= 0 && len(offers) < limit; {
		apart := slices.DeleteFunc(slices.Clone(feasible), func(slot int) bool {
			return slices.ContainsFunc(chosen, func(other int) bool { return abs(slot-other) <= gap })
		})
		if len(apart) == 0 {
			gap = schedule.FloorDiv(gap-1, 2)
			continue
		}
		if slices.ContainsFunc(apart, func(slot int) bool { return peaks[slot] == before }) {
			apart = slices.DeleteFunc(apart, func(slot int) bool { return peaks[slot] > before })
		}
		slot := d.planner.Choose(r, apart).Start / d.hours.Rules.SlotMinutes
		chosen, offers = append(chosen, slot), append(offers, d.offer(r, slot))
	}
	return offers
}

// peaksWith returns, for each start, the room type's peak were the visit booked there.
func (d *day) peaksWith(r schedule.Request, slots []int) map[int]int {
	load, peaks := d.planner.Day(), make(map[int]int, len(slots))
	before := load.Peak(r.Type)
	for _, slot := range slots {
		peaks[slot] = max(before, load.PeakUnder(r.Type, slot, r.Minutes)+1)
	}
	return peaks
}

func (d *day) offer(r schedule.Request, slot int) Offer {
	start, peak := d.hours.SlotTime(slot), d.peaksWith(r, []int{slot})[slot]
	return Offer{
		Date: d.Date, Start: start, End: start.Add(time.Duration(r.Minutes) * time.Minute),
		RoomType: d.clinic.RoomTypes[r.Type], RaisesPeak: peak > d.planner.Day().Peak(r.Type), Peak: peak,
	}
}

// bestOffers puts first what costs no room. Among equals it takes each day's best
// before any day's second, and the day with the lower peak first.
func bestOffers(byDay [][]Offer, limit int) []Offer {
	type ranked struct {
		Offer
		cost, rank int
	}
	var all []ranked
	for _, offers := range byDay {
		for rank, o := range offers {
			all = append(all, ranked{Offer: o, rank: rank})
			if o.RaisesPeak {
				all[len(all)-1].cost = 1
			}
		}
	}
	slices.SortStableFunc(all, func(a, b ranked) int { return cmp.Or(a.cost-b.cost, a.rank-b.rank, a.Peak-b.Peak) })
	best := make([]Offer, min(limit, len(all)))
	for i := range best {
		best[i] = all[i].Offer
	}
	return best
}

func abs(n int) int { return max(n, -n) }
