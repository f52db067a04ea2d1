package relay

import "testing"

func TestA429HalvesTheLimitOncePerRoundAndSuccessRestoresIt(t *testing.T) {
	th := throttle{ceiling: 64}
	for range 64 { // all were in flight together
		if th.refused(0) || th.limit() != 32 {
			t.Fatalf("the limit is %d", th.limit())
		}
	}
	for _, want := range []int{16, 8, 4, 2, 1} {
		if th.refused(th.cuts) || th.limit() != want {
			t.Fatalf("the limit is %d, want %d without a pause", th.limit(), want)
		}
	}
	if !th.refused(th.cuts) || th.limit() != 1 {
		t.Fatalf("a 429 at the lowest limit must pause: %+v", th)
	}
	for round := 1; round <= 70; round++ {
		if th.limit() != min(round, 64) {
			t.Fatalf("the limit is %d in round %d", th.limit(), round)
		}
		for range th.limit() {
			th.succeeded()
		}
	}
}
