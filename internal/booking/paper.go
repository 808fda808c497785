package booking

import (
	"slices"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
	"github.com/lowpeak/lowpeak/internal/schedule"
	"github.com/lowpeak/lowpeak/internal/schedule/mpas"
)

const paperSteps = len(mpas.Assignment{}.Steps)

// bookedUnderPaper reports whether mpas was the policy for all these appointments.
func bookedUnderPaper(c *clinic.Clinic, visits []*Appointment) bool {
	if len(visits) == 0 {
		return c.Settings.Policy == clinic.PolicyMPAS
	}
	return !slices.ContainsFunc(visits, func(a *Appointment) bool { return a.Policy != clinic.PolicyMPAS })
}

func (d *day) requirePaper() error {
	if !bookedUnderPaper(d.clinic, d.sorted()) || d.closed != nil && len(d.visits) > 0 {
		return problem.At(problem.RematchRefused, "method", "%s was not booked under the policy mpas; use method=tight", d.Date)
	}
	return nil
}

// paperRooms assigns one room type by the paper's steps, and adds their bins to steps.
func (w *work) paperRooms(d *day, group []*Appointment, steps []int) ([]string, error) {
	assignment := mpas.Rematch(d.hours.Rules, visitsOf(d.hours, group))
	pool := fillPool(nil, w.clinic.Rooms(group[0].RoomType), assignment.Count)
	if len(pool) < assignment.Count {
		return nil, problem.At(problem.RematchRefused, "method", "mpas needs %d rooms of type %s and the clinic has %d; use method=tight",
			assignment.Count, group[0].RoomType, len(pool))
	}
	rooms := make([]string, len(group))
	for i, a := range group {
		if rooms[i] = pool[assignment.Rooms[i]]; a.Room != "" && a.Room != rooms[i] && a.begun(w.now) {
			return nil, problem.At(problem.RematchRefused, "method", "mpas would change the room of a visit that has begun; use method=tight")
		}
	}
	for i, bins := range assignment.Steps {
		steps[i] += bins
	}
	return rooms, nil
}

// withinPaperModel reports whether the paper's guarantee still covers an open day.
func withinPaperModel(hours *clinic.Day, visits []*Appointment) bool {
	for _, group := range byRoomType(visits) {
		if !mpas.WithinModel(hours.Rules, visitsOf(hours, group)) {
			return false
		}
	}
	return true
}

func visitsOf(hours *clinic.Day, group []*Appointment) []schedule.Visit {
	visits := make([]schedule.Visit, len(group))
	for i, a := range group {
		visits[i] = a.visit(hours, 0)
	}
	return visits
}
