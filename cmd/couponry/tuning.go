package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/couponry/couponry/internal/projections/memory"
)

// heapLimit is the soft limit of Go's memory, in bytes.
var heapLimit atomic.Int64

// tuneRuntime sets the Go runtime's options, except those that the environment sets.
func tuneRuntime() {
	// Pebble links the profiler in, which turns on the sampling of allocations. Nothing reads those samples.
	runtime.MemProfileRate = 0
	uuid.EnableRandPool() // one read of random bytes then serves many ids
	// Rarer garbage collection saves time and uses more memory, up to the limit.
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(400)
		heapLimit.Store(memory.Default.Heap())
		go keepHeapLimit()
	}
	// One goroutine is nearly always syncing the log, and it keeps its processor for a while as it waits.
	// An extra processor makes up for that.
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1)
	}
}

// keepHeapLimit applies heapLimit, and raises it for as long as the memory that is in use leaves no room under it.
// Without room the collector would run all the time and free nothing, which would slow every request.
func keepHeapLimit() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for applied, ticks := int64(0), time.Tick(100*time.Millisecond); ; <-ticks {
		metrics.Read(live)
		if limit := max(heapLimit.Load(), int64(live[0].Value.Uint64())/4*5); limit != applied {
			applied = limit
			debug.SetMemoryLimit(limit)
		}
	}
}
