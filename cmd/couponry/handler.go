package main

import (
	"net/http"

	"github.com/couponry/couponry/adapters/httpapi"
)

// handler joins all that an instance serves over HTTP.
func (in *instance) handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", httpapi.New(in.service, in.logger))
	mux.Handle("GET /metrics", in.metrics.Handler())
	return mux
}
