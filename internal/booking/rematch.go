package booking

import (
	"context"
	"maps"
	"slices"

	"github.com/lowpeak/lowpeak/internal/clinic"
	"github.com/lowpeak/lowpeak/internal/problem"
	"github.com/lowpeak/lowpeak/internal/schedule/bound"
)

// The ways to assign rooms.
const (
	MethodTight = "tight" // exactly peak rooms
	MethodMPAS  = "mpas"  // the paper's ten steps
)

// CheckMethod refuses any other way with InvalidField.
func CheckMethod(method string) error {
	if method != MethodTight && method != MethodMPAS {
		return problem.Field("method", "must be %s or %s", MethodTight, MethodMPAS)
	}
	return nil
}

// Rematch is a day's rooms. Its figures are summed over room types.
type Rematch struct {
	Clinic      string       `json:"clinic"`
	Date        clinic.Date  `json:"date"`
	Method      string       `json:"method"`
	Peak        int          `json:"peak"`
	RoomsUsed   int          `json:"rooms_used"`
	LowerBound  int          `json:"lower_bound"`
	Steps       []int        `json:"steps,omitempty"`
	Assignments []Assignment `json:"assignments"`
}

// Assignment is one appointment's room.
type Assignment struct {
	AppointmentID string `json:"appointment_id"`
	RoomType      string `json:"room_type"`
	Room          string `json:"room"`
}

// Rematch gives every appointment of a day a room. It moves no time, and a repeat
// changes nothing. It refuses with RematchRefused.
func (s *Service) Rematch(ctx context.Context, call Call, clinicID, date, method string) (*Rematch, error) {
	result, err := s.write(ctx, clinicID, call, func() (Result, error) {
		if err := CheckMethod(method); err != nil {
			return Result{}, err
		}
		// The bound is slow to prove, so that is done before the day's actor is held up.
		known, err := s.Day(ctx, clinicID, date)
		if err != nil {
			return Result{}, err
		}
		if known.Date > known.Clinic.LastDate(s.Now()) {
			return Result{}, problem.At(problem.TooFarAhead, "date", "%s is over %d years ahead; check the year", known.Date, clinic.MaxYearsAhead)
		}
		return s.submit(ctx, clinicID, []clinic.Date{known.Date}, call, func(w *work) (Result, error) {
			r, err := w.rematch(w.day(known.Date), method, known)
			return Result{Rematch: r}, err
		})
	})
	return result.Rematch, err
}

func (w *work) rematch(d *day, method string, known *Summary) (*Rematch, error) {
	r := &Rematch{Clinic: w.clinic.ID, Date: d.Date, Method: method, Assignments: []Assignment{}, LowerBound: known.LowerBound}
	if !known.describes(w.clinic, d.Version, w.now) || len(w.events) > 0 {
		r.LowerBound = summarise(w.clinic, d.DayState, d.sorted(), bound.Quick).LowerBound
	}
	if method == MethodMPAS {
		if err := d.requirePaper(); err != nil {
			return nil, err
		}
		r.Steps = make([]int, paperSteps)
	}
	mark, groups := len(w.events), byRoomType(d.sorted())
	for _, roomType := range slices.Sorted(maps.Keys(groups)) {
		group := groups[roomType]
		rooms, err := w.roomsBy(method, d, group, r.Steps)
		if err != nil {
			return nil, err
		}
		w.setRooms(group, rooms)
		used := map[string]bool{}
		for i, a := range group {
			if rooms[i] != "" {
				used[rooms[i]] = true
				r.Assignments = append(r.Assignments, Assignment{AppointmentID: a.ID, RoomType: roomType, Room: rooms[i]})
			}
		}
		r.Peak, r.RoomsUsed = r.Peak+peakOf(group), r.RoomsUsed+len(used)
	}
	if !d.Rematched || len(w.events) > mark {
		w.record(EventDayRematched, Snapshot{}, Snapshot{Date: d.Date})
	}
	d.Rematched, w.rematched = true, true
	return r, nil
}

func (w *work) roomsBy(method string, d *day, group []*Appointment, steps []int) ([]string, error) {
	if method == MethodMPAS {
		return w.paperRooms(d, group, steps)
	}
	rooms, ok := w.seat(group, true)
	if !ok {
		return nil, problem.New(problem.RematchRefused, "%s needs %d rooms of type %s, which the settings do not provide",
			d.Date, peakOf(group), group[0].RoomType)
	}
	return rooms, nil
}
