package planner

import (
	"math"
	"slices"

	"github.com/lowpeak/lowpeak/internal/clinic"
)

// pace is how far ahead a clinic books: the leads of its past bookings, sorted. The
// earliest date still being booked stands in for today, as it does for the volume.
type pace []int32

// leadOf is the days from the earliest date among the latest bookings to this one.
func leadOf(date clinic.Date, history []record) int32 {
	front := date
	for _, r := range history[max(0, len(history)-edge):] {
		front = min(front, r.date)
	}
	return int32(date - front)
}

func paceOf(history []record) pace {
	var p pace
	oldest := clinic.Date(math.MaxInt32)
	for i, r := range history {
		oldest = min(oldest, r.date)
		// Until the first date has filled, nothing shows how far off it is.
		if lead := leadOf(r.date, history[:i]); r.date-clinic.Date(lead) > oldest {
			p = append(p, lead)
		}
	}
	slices.Sort(p)
	return p
}

// left is the part of a day's bookings that come later than this lead. Its deviation
// is infinite while too few leads are known.
func (p pace) left(lead int32) normal {
	if len(p) < edge {
		return normal{0.5, math.Inf(1)}
	}
	const leastDoubt = 0.02
	shorter, _ := slices.BinarySearch(p, lead)
	noLonger, _ := slices.BinarySearch(p, lead+1)
	// Any part of the bookings with this very lead may have come already.
	tied := float64(noLonger-shorter) / float64(len(p))
	return normal{float64(shorter)/float64(len(p)) + tied/2, tied/2 + leastDoubt}
}

// given revises a day's total by its requests so far, when such a part of them should
// be left. It is a Kalman update, with each request as likely as another to have come.
func (total normal) given(requests int, left normal) normal {
	done, prior := 1-left.mean, total.deviation*total.deviation
	doubt := left.deviation * total.mean
	noise := total.mean*done*left.mean + doubt*doubt
	gain := prior * done / (prior*done*done + noise)
	return normal{total.mean + gain*(float64(requests)-done*total.mean), math.Sqrt(prior * (1 - gain*done))}
}
