package deploy_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestImageIsStampedAndUnprivileged(t *testing.T) {
	dockerfile := read(t, "../Dockerfile")
	if version := run(t, exec.Command(program(t), "version")); !strings.Contains(version, stamp) {
		t.Errorf("the Dockerfile's flags gave the version %q", version)
	}
	find(t, `(?m)^USER ([1-9]\d*):`, dockerfile)
	requireUnderstood(t, find(t, `(?m)^CMD \["(\w+)"\]`, dockerfile), find(t, `(?m)^ENV (\w+)=`, dockerfile))
	built := find(t, `golang:([\d.]+)`, dockerfile)[0]
	if needed := find(t, `(?m)^go (\d+\.\d+)`, read(t, "../go.mod"))[0]; built != needed {
		t.Errorf("the image is built with Go %s, but go.mod asks for %s", built, needed)
	}
}

func TestBuildContextHoldsEverySource(t *testing.T) {
	const format = `{{if and .Module .Module.Main}}{{$p := .ImportPath}}` +
		`{{range .GoFiles}}{{$p}}/{{.}} {{end}}{{range .EmbedFiles}}{{$p}}/{{.}} {{end}}{{end}}`
	sources := run(t, exec.Command("go", "list", "-deps", "-f", format, "../cmd/lowpeak"))
	sent := find(t, `(?m)^!(.+)`, read(t, "../.dockerignore"))
	for _, needed := range find(t, `github.com/lowpeak/lowpeak/([^/ ]+)`, sources) {
		if !slices.Contains(sent, needed) {
			t.Errorf(".dockerignore keeps %s from the build", needed)
		}
	}
}
