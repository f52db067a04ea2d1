package main

import (
	"os"
	"runtime/debug"
)

// tuneCollector makes garbage collection rarer, which saves time and uses more memory, up to a
// soft limit. GOGC and GOMEMLIMIT override it.
func tuneCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(200)
		debug.SetMemoryLimit(232 << 20) // with SQLite and the program itself, this stays under 300 MB
	}
}
