package main

import (
	"strings"
	"testing"

	"github.com/couponry/couponry/internal/projections/memory"
)

func TestMemoryIsReadInUsualUnitsAndABadSizeIsRefused(t *testing.T) {
	for text, want := range map[string]memorySize{"1GiB": 1 << 30, "1Gi": 1 << 30, "1.5 gib": 3 << 29, "500MB": 500e6, "536870912": 512 << 20} {
		var got memorySize
		if err := got.UnmarshalText([]byte(text)); err != nil || got != want {
			t.Errorf("%s: got %d and %v, want %d", text, got, err, want)
		}
	}
	for text, want := range map[string]string{"lots": "not a size", "-1GiB": "not a size", "15EiB": "not a size", "512": "the least is 192MiB", "2TiB": "the most is 1TiB"} {
		if err := new(memorySize).UnmarshalText([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestMemoryStaysWithinAContainersLimit(t *testing.T) {
	for _, c := range []struct {
		flag      memorySize
		container uint64
		want      memory.Size
	}{
		{0, 0, memory.Default},
		{0, 4e9, memory.Default},
		{0, 250e6, 225e6},
		{1e9, 0, 1e9},
		{1e9, 4e9, 1e9},
		{1e9, 1e9, 900e6},
	} {
		if got := (memoryFlag{c.flag}).within(c.container); got != c.want {
			t.Errorf("--memory %d in a container of %d: got %d, want %d", c.flag, c.container, got, c.want)
		}
	}
}
