package pace_test

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/couponry/couponry/commands/internal/pace"
)

func TestLongWorkGetsItsShareOnlyWhileQuickRequestsArrive(t *testing.T) {
	for name, c := range map[string]struct {
		processors, works int
		quick             bool
		slowdown          int
	}{
		"no quick request":      {3, 2, false, 1},
		"one work":              {3, 1, true, 5},
		"two share":             {3, 2, true, 10},
		"many still end":        {3, 20, true, 13},
		"enough processors":     {9, 4, true, 1},
		"more work than enough": {5, 4, true, 2},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { // its time is virtual
				pacer, began := pace.New(c.processors), time.Now()
				var working sync.WaitGroup
				for range c.works {
					working.Go(func() {
						work := pacer.Begin(t.Context())
						for range 4000 {
							if time.Sleep(time.Second / 4000); c.quick {
								pacer.NoteQuick()
							}
							work.Step()
						}
					})
				}
				working.Wait()
				if took := time.Since(began); took.Round(time.Second) != time.Duration(c.slowdown)*time.Second {
					t.Errorf("a second's work took %s, want %d s", took, c.slowdown)
				}
			})
		})
	}
}
