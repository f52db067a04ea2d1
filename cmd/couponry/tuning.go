package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// tuneRuntime sets what the environment leaves open.
func tuneRuntime() {
	// Rarer garbage collection saves time and uses more memory, up to a soft limit.
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(200)
		debug.SetMemoryLimit(232 << 20) // with SQLite and the program itself, this stays under 300 MB
	}
	// A goroutine that waits for the disk keeps its place for a while, and one is nearly always syncing the log.
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1)
	}
}
