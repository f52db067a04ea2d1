package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"

	"github.com/couponry/couponry/internal/projections/memory"
)

type memoryFlag struct {
	Memory memorySize `placeholder:"SIZE" help:"How much memory to use, such as 1GiB. It sizes every cache (default: 280MiB, and at most 90% of a container's limit)."`
}

type memorySize memory.Size

func (s *memorySize) UnmarshalText(text []byte) error {
	size, err := humanize.ParseBytes(string(text))
	switch {
	case err != nil || size > math.MaxInt64:
		return fmt.Errorf("%q is not a size such as 512MiB or 2GiB", text)
	case memory.Size(size) < memory.Least:
		return fmt.Errorf("%q is too little; the least is %dMiB", text, memory.Least>>20)
	case size > 1<<40:
		return fmt.Errorf("%q is too much; the most is 1TiB", text)
	}
	*s = memorySize(size)
	return nil
}

// useMemory holds the process to the size that the flag and its container allow, and returns that size.
func (f memoryFlag) useMemory(ctx context.Context, logger *slog.Logger) int64 {
	container, _ := memlimit.FromCgroup() // outside a container, or without a limit, this is 0
	size := f.within(container)
	if size < memory.Least {
		logger.WarnContext(ctx, "the container's memory limit is too low, and the process may be killed", "limit", container, "least", memory.Least/9*10)
	} else if size < memory.Size(f.Memory) {
		logger.InfoContext(ctx, "using less than --memory, to stay within the container's limit", "bytes", size)
	}
	heapLimit.Store(size.Heap())
	return int64(size)
}

// within leaves a tenth of a container's limit to the kernel. A limit of 0 is none.
func (f memoryFlag) within(container uint64) memory.Size {
	size := cmp.Or(memory.Size(f.Memory), memory.Default)
	if container > 0 && container/10*9 < uint64(size) {
		return memory.Size(container / 10 * 9)
	}
	return size
}
