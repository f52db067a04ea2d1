package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
)

func TestAWebhookChoosesItsContentType(t *testing.T) {
	t.Parallel()
	p, usual, plain := serve(t, "--webhook-allow-private"), newEndpoint(t, accepting), newEndpoint(t, accepting)
	usualPath, _ := usual.register(p, "")
	path, secret := plain.register(p, `,"content_type":"application/json"`)
	p.OK("PATCH "+path, `{"description":"CRM"}`)
	subscribeAs(p, "a")
	first, second := usual.await(t, "a")[0], plain.await(t, "a")[0]
	if first.header.Get("Content-Type") != "application/cloudevents+json" || second.header.Get("Content-Type") != "application/json" {
		t.Errorf("got %v and %v", first.header, second.header)
	}
	if first.Raw != second.Raw || !second.signedWith(secret) {
		t.Errorf("got %s, want %s, signed", second.Raw, first.Raw)
	}

	p.Refused(422, "invalid", "PATCH "+path, `{"content_type":"text/plain"}`)
	p.Refused(422, "invalid", "POST /v1/webhooks", `{"url":"`+plain.url+`","content_type":"text/plain"}`)
	p.OK("PATCH "+usualPath, `{"content_type":"application/cloudevents+json"}`)
	if got := p.OK("PATCH "+path, `{"content_type":null}`).Get("content_type").Str; got != "application/cloudevents+json" {
		t.Errorf("null left the content type %q", got)
	}
	if got := p.OK("GET /v1/events?type=webhook.updated", "").Get("data.#.data.[content_type]").Raw; got != `[["application/json"],[]]` {
		t.Errorf("the edits recorded %s", got)
	}
	if verified := couponry(t, "verify", "--data", p.data); verified.exit != 0 {
		t.Errorf("the ledger does not verify: %+v", verified)
	}
}

func TestAnEventTooLargeForAnEndpointGoesAsAReference(t *testing.T) {
	t.Parallel()
	const limit = 100 << 10
	p := serve(t, "--webhook-allow-private")
	lines := make([]string, 1500)
	for i := range lines {
		lines[i] = fmt.Sprintf(`{"id":"%0100d","amount":100}`, i)
	}
	p.OK("POST /v1/invoices", `{"id":"large","customer_id":"cus_1","currency":"EUR","lines":[`+strings.Join(lines, ",")+`]}`)
	subscribeAs(p, "small")

	for name, refuse := range map[string]func(http.ResponseWriter){
		"413": func(w http.ResponseWriter) { w.WriteHeader(http.StatusRequestEntityTooLarge) },
		"cut": func(http.ResponseWriter) { panic(http.ErrAbortHandler) },
	} {
		posts := make(chan post, 10)
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.ContentLength > limit {
				refuse(w)
			} else if body, err := io.ReadAll(r.Body); err == nil {
				posts <- post{gjson.ParseBytes(body), r.Header}
			}
		}))
		t.Cleanup(server.Close)
		path, secret := (&endpoint{url: server.URL}).register(p, `,"from_position":1`)
		awaitField(p, path+"/deliveries", "[lag,failed.#,attempts.#.[delivered,without_data]]", `[0,0,[[true],[true,true]]]`)
		reference, next := <-posts, <-posts
		stored := p.OK("GET "+reference.Get("dataref").Str, "").Get("data.0")
		if reference.Get("data").Exists() || !reference.signedWith(secret) || stored.Get("id").Str != reference.Get("id").Str || stored.Get("data.id").Str != "large" {
			t.Errorf("%s: the reference was %s", name, reference.Raw)
		}
		if next.Get("data.id").Str != "small" {
			t.Errorf("%s: the next event was %s", name, next.Raw)
		}
	}
}
