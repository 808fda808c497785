// Package heap tunes the garbage collector for the service.
package heap

import (
	"os"
	"runtime/debug"
)

// ballast counts as live data, but is never touched and so never resident.
var ballast []byte

// Pace lets the heap grow by 16 MB plus 40% of its live size between collections. Go's
// default, the whole live size, collects a small heap too often and doubles a full
// cache. It does nothing if GOGC or GOMEMLIMIT is set.
func Pace() {
	if ballast == nil && os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		ballast = make([]byte, 40e6)
		debug.SetGCPercent(40)
	}
}
