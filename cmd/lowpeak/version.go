package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
)

// release is set by `make dist`.
var release string

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "(devel)" {
		return cmp.Or(release, info.Main.Version, "devel")
	}
	return cmp.Or(release, "devel")
}

func runVersion(_ context.Context, args []string, stdout, _ io.Writer) error {
	if _, err := newFlags("version", "", stdout).parse(args, 0, 0); err != nil {
		return err
	}
	_, err := fmt.Fprintf(stdout, "lowpeak %s %s %s/%s\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
