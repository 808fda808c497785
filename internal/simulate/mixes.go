package simulate

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/lowpeak/lowpeak/internal/clinic"
)

var (
	officeHours  = hours{open: "08:00", close: "18:00", slot: 15}
	withTurnover = hours{open: "08:00", close: "18:00", slot: 15, turnover: 15}
)

// mixes draw each request on its own, from a clinic's usual lengths and wishes.
var mixes = []Generator{
	{"infusion", "infusion lengths, at any time of day", 200, 52, officeHours, mix{infusionMinutes, 0}.fill},
	{"infusion-wishes", "half name a part of the day; 15 minutes' turnover", 200, 52, withTurnover, mix{infusionMinutes, 0.5}.fill},
	{
		"infusion-starts", "the same, with at most 3 starts in a slot", 200, 52,
		hours{open: "08:00", close: "18:00", slot: 15, turnover: 15, maxStartsEachSlot: 3}, mix{infusionMinutes, 0.5}.fill,
	},
	{"long", "treatments of 105 to 375 minutes, which pack badly", 200, 40, officeHours, mix{longMinutes, 0}.fill},
	{"long-wishes", "the same, and half name a part of the day", 200, 40, officeHours, mix{longMinutes, 0.5}.fill},
	{"uniform", "lengths uniform from 15 minutes to the whole day", 200, 60, officeHours, mix{uniformMinutes(15, 600, 15), 0}.fill},
	{
		"bin-packing", "sizes uniform from 20 to 100 of 150 slots", 40, 120,
		hours{open: "07:00", close: "19:30", slot: 5}, mix{uniformMinutes(100, 500, 5), 0}.fill,
	},
}

// infusionMinutes follows the shares, in thousandths, at one centre (Huang, Sikder and
// Xu, Optimization Letters, 2022, by way of a public transcription).
func infusionMinutes(r *rand.Rand) int {
	rest := r.IntN(1000)
	for _, length := range []struct{ minutes, share int }{{30, 348}, {60, 188}, {120, 168}, {180, 127}, {240, 110}, {300, 37}} {
		if rest -= length.share; rest < 0 {
			return length.minutes
		}
	}
	return 360
}

// longMinutes are mostly a little over a third or a half of a 600-minute day.
func longMinutes(r *rand.Rand) int {
	return pick(r, []int{105, 150, 210, 225, 255, 285, 315, 375})
}

func uniformMinutes(shortest, longest, step int) func(*rand.Rand) int {
	return func(r *rand.Rand) int { return shortest + step*r.IntN((longest-shortest)/step+1) }
}

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

// partsOfDay are the first and last starts of morning, midday and afternoon.
var partsOfDay = [][2]clinic.Clock{{8 * 60, 11*60 + 45}, {10 * 60, 13 * 60}, {12 * 60, 18 * 60}}

type mix struct {
	minutes func(*rand.Rand) int
	wishes  float64 // the share of requests that name a part of the day
}

// fill varies each day's requests by up to a fifth, and has them arrive over the two
// weeks before it, so that days fill side by side.
func (m mix) fill(d *draft) error {
	const leadDays = 14
	type call struct {
		at   float64
		date clinic.Date
		wish clinic.Wish
	}
	var calls []call
	for _, date := range d.dates {
		for range d.size - d.size/5 + d.random.IntN(2*(d.size/5)+1) {
			calls = append(calls, call{float64(date) - leadDays*d.random.Float64(), date, m.wish(d.random)})
		}
	}
	slices.SortStableFunc(calls, func(a, b call) int { return cmp.Compare(a.at, b.at) })
	for _, c := range calls {
		if err := d.add(c.date, c.wish); err != nil {
			return err
		}
	}
	return nil
}

func (m mix) wish(r *rand.Rand) clinic.Wish {
	const closing = 18 * 60
	w := clinic.Wish{Minutes: m.minutes(r)}
	if r.Float64() < m.wishes {
		part := pick(r, partsOfDay)
		part[0] = min(part[0], closing-clinic.Clock(w.Minutes))
		w.Window = clinic.Window{EarliestStart: &part[0], LatestStart: &part[1]}
	}
	return w
}
