package planner

import (
	"math"

	"github.com/lowpeak/lowpeak/internal/clinic"
)

// volume estimates how many requests a day gets in all.
type volume struct{ usual float64 }

func volumeOf(history []record) volume {
	counts, most := map[clinic.Date]int{}, 0
	for _, r := range history {
		counts[r.date]++
		most = max(most, counts[r.date])
	}
	return volume{usual: max(0.85*float64(most), 30)}
}

// toCome is the number of requests expected after the one in hand.
func (v volume) toCome(_ clinic.Date, booked int) float64 {
	return max(v.usual-float64(booked), math.Sqrt(float64(booked)))
}
