package clinic

import (
	"slices"
	"time"

	"github.com/lowpeak/lowpeak/internal/problem"
	"github.com/lowpeak/lowpeak/internal/schedule"
)

type shift struct {
	period
	count int
	days  []time.Weekday // none means all
}

func (c *Clinic) readNurses() error {
	n := c.Settings.Nurses
	if n == nil {
		return nil
	}
	if len(n.Shifts) == 0 || len(n.Shifts) > MaxPeriods {
		return problem.Field("nurses.shifts", "list 1 to %d shifts", MaxPeriods)
	}
	for _, s := range n.Shifts {
		p, err := s.read("nurses.shifts")
		if err := problem.First(err, problem.CheckRange("nurses.shifts.count", s.Count, 0, maxCount)); err != nil {
			return err
		}
		checked := shift{period: p, count: s.Count}
		for _, name := range s.Days {
			weekday, err := readWeekday("nurses.shifts.days", name)
			if err != nil {
				return err
			}
			checked.days = append(checked.days, weekday)
		}
		c.shifts = append(c.shifts, checked)
	}
	return problem.First(
		problem.CheckRange("nurses.patients_per_nurse", n.PatientsPerNurse, 1, 1000),
		problem.CheckRange("nurses.setup_minutes", n.SetupMinutes, 0, minutesPerDay),
		problem.CheckRange("nurses.takedown_minutes", n.TakedownMinutes, 0, minutesPerDay),
	)
}

// nurses returns the staffing of a day whose open minutes show these times.
func (d *Day) nurses(clocks []Clock) *schedule.Nurses {
	n := d.Clinic.Settings.Nurses
	if n == nil {
		return nil
	}
	onDuty := make([]int, len(clocks))
	for _, s := range d.Clinic.shifts {
		for m, clock := range clocks {
			if s.contains(clock) && (len(s.days) == 0 || slices.Contains(s.days, d.shiftDate(s, m).Weekday())) {
				onDuty[m] += s.count
			}
		}
	}
	return &schedule.Nurses{
		OnDuty: onDuty, Watch: n.PatientsPerNurse, SetupMinutes: n.SetupMinutes, TakedownMinutes: n.TakedownMinutes,
	}
}

// shiftDate is the date to which a shift that covers the minute belongs. One that
// runs through midnight belongs to the date on which it begins, as hours do.
func (d *Day) shiftDate(s shift, minute int) Date {
	if s.from < s.to {
		return d.Date
	}
	t := d.Time(minute)
	if ClockOf(t) < s.from {
		return DateOf(t) - 1
	}
	return DateOf(t)
}
