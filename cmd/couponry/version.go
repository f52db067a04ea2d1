package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
)

// version is set by the linker in a release archive.
var version string

// currentVersion returns the linker's version or else the module's, which names the commit of a
// build from a checkout.
func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return cmp.Or(version, info.Main.Version, "(devel)")
	}
	return cmp.Or(version, "(devel)")
}

// versionLine has what a bug report needs.
func versionLine() string {
	return fmt.Sprintf("couponry %s (%s, %s/%s)", currentVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
