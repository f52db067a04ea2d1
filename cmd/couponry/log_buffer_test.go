package main

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// A writeLog keeps what each call of Write was given.
type writeLog chan string

func (w writeLog) Write(p []byte) (int, error) {
	w <- string(p)
	return len(p), nil
}

func TestLogLinesThatComeTogetherShareOneWrite(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		writes, began := make(writeLog, 10), time.Now()
		log := &logBuffer{out: writes}
		expect := func(want string, at time.Duration) {
			t.Helper()
			if got := <-writes; got != want || time.Since(began) != at {
				t.Errorf("got %.20q after %v, want %.20q after %v", got, time.Since(began), want, at)
			}
		}
		for _, line := range []string{"a\n", "b\n", "c\n"} {
			fmt.Fprint(log, line)
		}
		expect("a\n", 0)
		expect("b\nc\n", logDelay)

		long := strings.Repeat("d", maxBufferedLog)
		fmt.Fprint(log, long)
		expect(long, logDelay)

		fmt.Fprint(log, "last\n")
		log.flush()
		expect("last\n", logDelay)
	})
}
