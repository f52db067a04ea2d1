package relay

// A throttle decides how many requests an endpoint gets at once. A 429 halves the number,
// and each full round of accepted requests adds one, up to the webhook's concurrency.
type throttle struct {
	ceiling  int // the webhook's concurrency
	lowered  int // the limit while it is below the ceiling, and otherwise 0
	accepted int // since the limit last changed
	// cuts counts the halvings. Requests that were in flight together cause only one.
	cuts int
	// pauses counts the 429s in a row that came while the limit was already 1.
	pauses int
}

func (t *throttle) limit() int {
	if t.lowered == 0 {
		return t.ceiling
	}
	return min(t.lowered, t.ceiling)
}

func (t *throttle) succeeded() {
	t.pauses = 0
	if t.accepted++; t.lowered > 0 && t.accepted >= t.lowered {
		if t.lowered, t.accepted = t.lowered+1, 0; t.lowered >= t.ceiling {
			t.lowered = 0
		}
	}
}

// refused takes a 429 for a request that began after so many cuts. It reports
// whether the limit can go no lower, so that only a pause can slow things down.
func (t *throttle) refused(cuts int) (pause bool) {
	if cuts != t.cuts {
		return false
	}
	if pause = t.limit() == 1; pause {
		t.pauses++
	}
	t.lowered, t.accepted, t.cuts = max(1, t.limit()/2), 0, t.cuts+1
	return pause
}
