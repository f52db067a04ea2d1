package recurly

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/adapters/internal/retryafter"
	"github.com/couponry/couponry/commands"
)

const (
	// maxAnswer holds a page of 200 subscriptions with their add-ons.
	maxAnswer = 16 << 20
	// rateWindow is the span over which Recurly counts requests.
	rateWindow = 5 * time.Minute
)

// A client makes requests of Recurly's API.
type client struct {
	baseURL, apiKey string
	http            *http.Client
}

func newClient(baseURL, apiKey string) (*client, error) {
	if base, err := url.Parse(baseURL); err != nil || base.Host == "" || base.User != nil || base.Scheme != "https" && base.Scheme != "http" {
		return nil, errors.New("the base URL must be an http or https URL without a user")
	}
	return &client{strings.TrimSuffix(baseURL, "/"), apiKey, &http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// call fails only if there is no whole answer. A GET has no idempotency key and no body.
func (c *client) call(ctx context.Context, method, path, idempotencyKey string, body []byte) (answer, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.baseURL+path, bytes.NewReader(body))
	if err != nil {
		return answer{}, err
	}
	request.SetBasicAuth(c.apiKey, "")
	request.Header.Set("Accept", "application/vnd.recurly.v2021-02-25+json")
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("Idempotency-Key", idempotencyKey)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return answer{}, errors.Unwrap(err) // the cause, without the long URL before it
	}
	defer response.Body.Close()
	content, err := io.ReadAll(io.LimitReader(response.Body, maxAnswer))
	return answer{response.StatusCode, response.Header, content}, err
}

// list reads every page of a list, for as long as the context allows.
func list[T any](ctx context.Context, c *client, path string) ([]T, error) {
	var all []T
	for {
		answer, err := c.call(ctx, http.MethodGet, path, "", nil)
		if err == nil {
			err = answer.err()
		}
		if err != nil {
			return nil, err
		}
		var page struct {
			Object  string `json:"object"`
			HasMore bool   `json:"has_more"`
			Next    string `json:"next"`
			Data    []T    `json:"data"`
		}
		if err := json.Unmarshal(answer.body, &page); err != nil {
			return nil, fmt.Errorf("reading a list from Recurly: %w", err)
		} else if !strings.EqualFold(page.Object, "list") {
			return nil, errors.New("the answer is not one of Recurly's lists")
		}
		if all = append(all, page.Data...); !page.HasMore {
			return all, nil
		}
		next, err := url.Parse(page.Next)
		if err != nil || !strings.HasPrefix(next.Path, "/") {
			return nil, errors.New("a list from Recurly has more pages, but no path to the next")
		}
		path = next.RequestURI() // without a host, so that the API key goes to no other
	}
}

// An answer is a response that has been read.
type answer struct {
	status int
	header http.Header
	body   []byte
}

// replaysRefusal reports whether Recurly repeated its refusal of an earlier
// request with the same key. A 409 or a 5xx leaves that request's outcome open.
func (a answer) replaysRefusal() bool {
	return strings.EqualFold(a.header.Get("Idempotency-Prior"), "true") && a.status/100 == 4 && a.status != http.StatusConflict
}

// err converts an answer to an error. A missing account and a bad API key are retried, because the
// account may be about to be created and the key can be corrected.
func (a answer) err() error {
	if a.status/100 == 2 {
		return nil
	}
	var body struct {
		Error struct {
			Type    string `json:"type"`
			Message string `json:"message"`
		} `json:"error"`
	}
	_ = json.Unmarshal(a.body, &body) // a gateway's error page has no reason to give
	r := &commands.Rejection{Status: a.status, Reason: strings.Trim(body.Error.Type+": "+body.Error.Message, ": "), RetryAfter: retryafter.From(a.header)}
	switch r.Status {
	case http.StatusBadRequest, http.StatusUnprocessableEntity:
		r.Final = body.Error.Type != "simultaneous_request"
	case http.StatusTooManyRequests:
		if reset, err := strconv.ParseInt(a.header.Get("X-RateLimit-Reset"), 10, 64); err == nil {
			r.RetryAfter = max(r.RetryAfter, min(time.Until(time.Unix(reset, 0)), rateWindow))
		}
	}
	return r
}
