package broker

import (
	"testing"
	"time"
)

func TestTheWindowFollowsHowTheBrokerCopes(t *testing.T) {
	for name, c := range map[string]struct {
		window, offered, confirmed int
		took                       time.Duration
		want                       int
	}{
		"full and quick":  {64, 64, 64, time.Millisecond, 128},
		"at its bound":    {maxWindow, maxWindow, maxWindow, time.Millisecond, maxWindow},
		"hardly used":     {64, 3, 3, time.Millisecond, 64},
		"slow":            {64, 64, 64, 2 * slowWindow, 32},
		"slow with one":   {1, 1, 1, 2 * slowWindow, 1},
		"partly accepted": {64, 64, 63, time.Millisecond, 1},
	} {
		if got := nextWindow(c.window, c.offered, c.confirmed, c.took); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
