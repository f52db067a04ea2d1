// Package retryafter reads HTTP's Retry-After header.
package retryafter

import (
	"net/http"
	"strconv"
	"time"
)

// From returns the wait that a response asks for, in seconds or as a date. It
// returns 0 if the header is missing, malformed or in the past.
func From(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	if at, err := http.ParseTime(value); err == nil {
		return max(0, time.Until(at))
	}
	seconds, _ := strconv.ParseUint(value, 10, 32) // 0 if it is no number, and the largest if it overflows
	return time.Duration(seconds) * time.Second
}
