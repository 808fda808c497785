package deploy_test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const installed = "/usr/local/bin/lowpeak"

func TestUnitsPassVerification(t *testing.T) {
	dir, args := t.TempDir(), []string{"verify"}
	for _, unit := range []string{"lowpeak.service", "lowpeak-rematch.service", "lowpeak-rematch.timer"} {
		write(t, filepath.Join(dir, unit), strings.ReplaceAll(read(t, "systemd/"+unit), installed, program(t)))
		args = append(args, filepath.Join(dir, unit))
	}
	// An unknown setting is only a warning.
	if out := run(t, exec.Command("systemd-analyze", args...)); strings.Contains(out, "lowpeak") {
		t.Error(out)
	}
}

func TestUnitsRunWhatTheProgramUnderstands(t *testing.T) {
	command := func(unit string) []string { return strings.Fields(find(t, "ExecStart="+installed+"(.*)", unit)[0]) }
	serve := read(t, "systemd/lowpeak.service")
	requireUnderstood(t, command(serve), find(t, `Environment=(\w+)=`, serve))
	requireUnderstood(t, command(read(t, "systemd/lowpeak-rematch.service")), nil)
	find(t, `(?m)^KillMode=(mixed)$`, serve)
}
