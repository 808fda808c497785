// Package level is the default policy. It spreads the requests that a day is still
// expected to get over their starts, in fractions, so as to flatten the load. The
// prices that hold this plan in balance then say what each start would cost, and a few
// further charges make up for what a plan in fractions cannot see. The day's own bookings
// correct the forecast's mix, and set a ceiling on what it can cost.
//
// The package is pure. A Policy is not safe for concurrent use; docs/level.md gives
// the model.
package level
