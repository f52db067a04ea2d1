package main

import (
	"cmp"
	"runtime/debug"
)

// version is set by the linker in a release archive.
var version string

func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return cmp.Or(version, info.Main.Version)
	}
	return version
}
