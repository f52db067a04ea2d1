package main

import (
	"os"
	"runtime/debug"
)

// tuneCollector trades some memory for the time that collecting a small, busy
// heap would take, up to a soft limit. The runtime's own variables override it.
func tuneCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(200)
		debug.SetMemoryLimit(512 << 20)
	}
}
