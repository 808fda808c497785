package app

import "testing"

func TestHostZoneFollowsTZ(t *testing.T) {
	for tz, want := range map[string]string{
		"Asia/Kathmandu": "Asia/Kathmandu", ":Europe/Berlin": "Europe/Berlin", "": "UTC",
		"/usr/share/zoneinfo/posix/America/New_York": "America/New_York",
	} {
		t.Setenv("TZ", tz)
		if got := hostZone(); got != want {
			t.Errorf("TZ=%s gives %s, want %s", tz, got, want)
		}
	}
}
