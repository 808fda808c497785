// Package booking holds lowpeak's use cases.
//
// Every write is a decision: a function that reads and changes cached days through
// a work value, in memory. A day's actor gathers the decisions that are waiting, and
// a batch commits them together before anyone is answered. A write that spans days
// borrows their actors in date order and runs as a batch of one.
//
// The Store is the only truth. A commit names the versions of the settings and days
// that it relied on; if any is stale, the days are loaded again and the decisions
// run again. A decision must therefore have no effect outside its work value.
//
// Refusals carry a *problem.Error. Any write may also fail with Overloaded,
// NoDatabase or KeyReused.
package booking
