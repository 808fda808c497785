package schedule

// Nurses is the staffing of one day, shared by all room types.
//
// Work is counted in patients watched: a visit costs 1 while it is only watched,
// and Watch, a whole nurse, during its set-up and take-down.
type Nurses struct {
	OnDuty          []int // nurses in each open minute
	Watch           int   // patients that one nurse can watch at once
	SetupMinutes    int
	TakedownMinutes int
}

// Watched is the part of a visit, in minutes after its start, that needs only
// watching. It is empty when set-up and take-down meet.
func (n *Nurses) Watched(minutes int) Span {
	from := min(n.SetupMinutes, minutes)
	return Span{from, max(from, minutes-n.TakedownMinutes)}
}

// cost is the work that a visit of this length makes in its i-th minute.
func (n *Nurses) cost(minutes, i int) int {
	if n.Watched(minutes).Contains(i) {
		return 1
	}
	return n.Watch
}

// nurseGaps answers in constant time whether the nurses can take a visit. Entry m
// of each list counts the minutes before m that lack that much spare attention.
type nurseGaps struct{ watch, whole []int }

func (g *nurseGaps) measure(n *Nurses, spare []int) {
	g.watch, g.whole = append(g.watch[:0], 0), append(g.whole[:0], 0)
	var watch, whole int
	for _, s := range spare {
		if s < 1 {
			watch++
		}
		if s < n.Watch {
			whole++
		}
		g.watch, g.whole = append(g.watch, watch), append(g.whole, whole)
	}
}

func (g *nurseGaps) allow(n *Nurses, start, minutes int) bool {
	watched := n.Watched(minutes)
	from, to, end := start+watched.Start, start+watched.End, start+minutes
	return g.whole[from] == g.whole[start] && g.watch[to] == g.watch[from] && g.whole[end] == g.whole[to]
}
