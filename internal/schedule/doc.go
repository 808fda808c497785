// Package schedule holds one day's load as integers: which starts are feasible,
// how a policy is asked to choose among them, and how rooms are handed out.
//
// Times are minutes after opening, and slot s begins at minute s*Rules.SlotMinutes.
// Limits are checked by the minute, so a visit booked on an earlier grid counts
// exactly; policies see the load by slot.
//
// The package does no I/O and reads no clock. A Day is not safe for concurrent
// use, and its caller must remove only visits that it added, unchanged.
package schedule
