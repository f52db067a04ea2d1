package guessing

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"
)

var start = time.Date(2027, time.January, 15, 10, 0, 0, 0, time.UTC)

func TestTheWaitIsUntilTheOldestGuessLeavesTheWindow(t *testing.T) {
	const limit, window = 10, 10 * time.Minute
	throttle, random, now := New(limit, window), rand.New(rand.NewPCG(1, 2)), start
	var counted []time.Time
	for range 5000 {
		now = now.Add(time.Duration(random.IntN(80)) * time.Second)
		counted = slices.DeleteFunc(counted, func(at time.Time) bool { return now.Sub(at) >= window })
		var want time.Duration
		if len(counted) == limit {
			want = counted[0].Add(window).Sub(now)
		} else {
			counted = append(counted, now)
		}
		if got := throttle.Try(now, true, "eve"); (got > 0) != (want > 0) || (got-want).Abs() > time.Microsecond {
			t.Fatalf("at %s the wait is %s, want %s", now, got, want)
		}
	}
}

func TestMemoryIsBoundedAndAVisitorWhoKeepsTryingIsNotForgotten(t *testing.T) {
	throttle := New(1, time.Minute)
	throttle.Try(start, true, "eve")
	for i := range 2 * maxVisitors {
		throttle.Try(start, true, strconv.Itoa(i))
		if i%1000 == 0 && throttle.Try(start, false, "eve") == 0 {
			t.Fatalf("the visitor was forgotten after %d others", i)
		}
	}
	if remembered := throttle.visitors.Len(); remembered != maxVisitors {
		t.Errorf("%d visitors are remembered, want %d", remembered, maxVisitors)
	}
}
