package app

import (
	"os"
	"strings"

	"github.com/lowpeak/lowpeak/internal/clinic"
)

// hostZone returns the IANA name of the host's time zone, which package time keeps to
// itself. It is UTC where no name can be found.
func hostZone() string {
	link, _ := os.Readlink("/etc/localtime")
	file, _ := os.ReadFile("/etc/timezone")
	names := []string{link, string(file)}
	if name, set := os.LookupEnv("TZ"); set {
		names = []string{strings.TrimPrefix(name, ":"), link}
		if name == "" {
			names = nil
		}
	}
	for _, name := range names {
		if _, after, isPath := strings.Cut(name, "zoneinfo/"); isPath {
			name = strings.TrimPrefix(after, "posix/")
		}
		if _, err := clinic.LoadZone(strings.TrimSpace(name)); err == nil {
			return strings.TrimSpace(name)
		}
	}
	return "UTC"
}
