package retry

import (
	"testing"
	"time"
)

func TestTheDelayDoublesUpToItsMaximum(t *testing.T) {
	exact := Backoff{First: time.Second, Max: 5 * time.Second}
	jittered := Backoff{First: time.Second, Max: 5 * time.Second, Jitter: 0.2}
	for retries, want := range map[int]time.Duration{0: time.Second, 1: 2 * time.Second, 2: 4 * time.Second, 3: 5 * time.Second, 1000: 5 * time.Second} {
		if got := exact.Delay(retries); got != want {
			t.Errorf("after %d retries: got %v, want %v", retries, got, want)
		}
		seen := map[time.Duration]bool{}
		for range 100 {
			got := jittered.Delay(retries)
			if seen[got] = true; got > want || got < want*4/5 {
				t.Errorf("after %d retries, with jitter: got %v, want up to a fifth less than %v", retries, got, want)
			}
		}
		if len(seen) == 1 {
			t.Errorf("after %d retries, jitter changes nothing", retries)
		}
	}
}
