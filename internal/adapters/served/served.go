// Package served tells how an HTTP request was served, in terms that hold none of the caller's text.
package served

import (
	"cmp"
	"net/http"
)

// Unmatched is the route of a request that no route took.
const Unmatched = "unmatched"

// Observe serves a request, and then reports its route and status. The route is the pattern of the innermost
// [http.ServeMux], so nothing between here and there may replace the request with a copy.
//
// A handler that breaks off its answer by panicking is reported as 500, unless its caller had already gone.
func Observe(next http.Handler, w http.ResponseWriter, r *http.Request, report func(route string, status int)) {
	answer := &statusWriter{ResponseWriter: w}
	returned := false
	defer func() {
		if !returned && r.Context().Err() == nil {
			answer.status = http.StatusInternalServerError
		}
		route := r.Pattern
		if route == "" || route == "/" {
			route = Unmatched
		}
		report(route, cmp.Or(answer.status, http.StatusOK))
	}()
	next.ServeHTTP(answer, r)
	returned = true
}

type statusWriter struct {
	http.ResponseWriter
	status int
}

func (w *statusWriter) WriteHeader(status int) {
	if w.status < http.StatusOK { // an informational status is followed by the real one
		w.status = status
	}
	w.ResponseWriter.WriteHeader(status)
}

// Unwrap lets an [http.ResponseController] set deadlines and take over the connection.
func (w *statusWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
