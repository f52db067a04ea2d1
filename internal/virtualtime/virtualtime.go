// Package virtualtime runs tests under synctest, and says why one that never ends is stuck.
package virtualtime

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// leastLimit is in real time.
const leastLimit = 5 * time.Minute

// Test is [synctest.Test] with a limit, which is a quarter of the time that -timeout leaves, and at least leastLimit.
//
// Virtual time stands still while any goroutine runs or waits for a mutex. So past
// the limit, Test prints those goroutines and the test's own, and ends the process.
func Test(t *testing.T, test func(*testing.T)) {
	t.Helper()
	limit := leastLimit
	if deadline, set := t.Deadline(); set {
		limit = max(limit, time.Until(deadline).Round(time.Minute)/4)
	}
	stuck := time.AfterFunc(limit, func() {
		stacks := make([]byte, 64<<20)
		for stack := range strings.SplitSeq(string(stacks[:runtime.Stack(stacks, true)]), "\n\n") {
			state, _, _ := strings.Cut(stack, "\n")
			if strings.Contains(state, "synctest bubble") && !strings.Contains(state, "(durable)") || strings.Contains(stack, "testingSynctestTest") {
				fmt.Fprint(os.Stderr, stack, "\n\n")
			}
		}
		fmt.Fprintf(os.Stderr, "%s has not ended after %s\n", t.Name(), limit)
		os.Exit(1)
	})
	defer stuck.Stop()
	synctest.Test(t, test)
}
