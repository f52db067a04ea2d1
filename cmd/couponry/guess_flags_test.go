package main

import (
	"strconv"
	"testing"
)

func TestTheThrottlesFiguresAreFlags(t *testing.T) {
	t.Parallel()
	const check, guess = "POST /v1/promotion-codes/check", `{"code": "UNKNOWN", "client": "visitor"}`
	p := serve(t, "--guess-limit", "2", "--guess-window", "5h")
	p.OK(check, guess)
	p.OK(check, guess)
	wait := p.Refused(429, "too_many_attempts", check, guess).Header.Get("Retry-After")
	if seconds, _ := strconv.Atoi(wait); seconds <= 4*3600 || seconds > 5*3600 {
		t.Errorf("Retry-After is %q, want nearly five hours", wait)
	}
}

func TestBadFiguresForTheThrottleAreRefused(t *testing.T) {
	t.Parallel()
	for _, command := range [][]string{{"serve", "--data", t.TempDir()}, {"demo"}} {
		for flag, want := range map[string]string{
			"--guess-limit=0":    "--guess-limit must be from 1 to 1000",
			"--guess-limit=1001": "--guess-limit must be from 1 to 1000",
			"--guess-window=-1m": "--guess-window must be at least 1s",
			"--guess-window=10":  "--guess-window: expected duration",
		} {
			failsWith(t, want, append(command, "--listen=127.0.0.1:0", flag)...)
		}
	}
}
