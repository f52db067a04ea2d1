package main

import (
	"net/http"

	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/adapters/httpapi"
)

// handler joins all that an instance serves over HTTP.
func (in *instance) handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", httpapi.NewForProgram(in.service, in.logger, in.billing(), in.node))
	if in.stripe != nil {
		mux.HandleFunc("POST /stripe/webhook", in.stripe.Receive)
	}
	mux.Handle("GET /metrics", in.metrics.Handler())
	mux.Handle(console.Root, console.New(in.consoleConfig()))
	mux.Handle("GET /{$}", http.RedirectHandler(console.Root, http.StatusFound))
	return in.metrics.Instrument(mux)
}

func (in *instance) consoleConfig() console.Config {
	return console.Config{
		Service: in.service, Logger: in.logger, Secret: in.secret.value, AdminKey: in.adminKey.value, OpenAPI: httpapi.OpenAPI,
		Provider: in.provider, PersonSession: in.personSession, TrustedProxies: in.proxies, Stripe: in.billing(),
	}
}
