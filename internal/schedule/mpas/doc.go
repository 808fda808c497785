// Package mpas implements the algorithm of Devin Smedira and David Shmoys,
// "Scheduling Appointments Online: The Power of Deferred Decision-Making": its
// arrival rules, its rematching, the dual weights of its analysis and its hard
// inputs. docs/mpas.md explains them.
//
// The paper's terms are kept. An item is a visit's room time, in slots, on a day
// of g slots. A one-sided bin holds items of one category, stacked from the left
// or the right end of the day. A set is a category's fixed bundle of such bins.
// Rematching pairs left bins with right ones into rooms.
//
// The package does no I/O, reads no clock and uses no floating point. A Policy is
// not safe for concurrent use.
package mpas
