// Package recurly redeems the coupon code of a new subscription on the
// customer's Recurly account, through version 2021-02-25 of Recurly's API.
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

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

const (
	// byCode makes Recurly read an id as the code that its owner chose.
	byCode    = "code-"
	maxAnswer = 64 << 10
	// rateWindow is the span over which Recurly counts requests.
	rateWindow = 5 * time.Minute
)

// A Redeemer is a [commands.Destination].
type Redeemer struct {
	baseURL, apiKey string
	allowed         map[grant]bool
	client          *http.Client
}

// A grant lets a partner use a code. Without a partner it is for the operator's own keys.
type grant struct{ partner, code string }

// New returns a redeemer of the allowed codes, each given as CODE or PARTNER:CODE.
func New(baseURL, apiKey string, allowed []string) (*Redeemer, error) {
	if base, err := url.Parse(baseURL); err != nil || base.Host == "" || base.User != nil || base.Scheme != "https" && base.Scheme != "http" {
		return nil, errors.New("the base URL must be an http or https URL without a user")
	}
	if len(allowed) == 0 {
		return nil, errors.New("no coupon code is allowed, so nothing would be redeemed")
	}
	r := &Redeemer{strings.TrimSuffix(baseURL, "/"), apiKey, map[grant]bool{}, &http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	for _, entry := range allowed {
		colon := strings.LastIndex(entry, ":")
		g := grant{strings.TrimSpace(entry[:max(colon, 0)]), folded(entry[colon+1:])}
		if g.code == "" || colon >= 0 && g.partner == "" {
			return nil, fmt.Errorf("the allowed code %q must be CODE or PARTNER:CODE", entry)
		}
		r.allowed[g] = true
	}
	return r, nil
}

func folded(code string) string { return strings.ToLower(strings.TrimSpace(code)) }

// Wants implements [commands.Destination].
func (r *Redeemer) Wants(event commands.Event) bool {
	var s domain.Subscription
	return event.Type == domain.TypeSubscriptionCreated && json.Unmarshal(event.Data, &s) == nil &&
		r.allowed[grant{string(s.Partner), folded(s.CouponCode)}]
}

// Deliver implements [commands.Destination].
func (r *Redeemer) Deliver(ctx context.Context, event commands.Event) error {
	var s domain.Subscription
	if err := json.Unmarshal(event.Data, &s); err != nil {
		return err
	}
	body, err := json.Marshal(struct {
		CouponID string           `json:"coupon_id"`
		Currency *domain.Currency `json:"currency,omitzero"`
	}{byCode + strings.TrimSpace(s.CouponCode), s.Currency})
	if err != nil {
		return err
	}
	address := r.baseURL + "/accounts/" + url.PathEscape(byCode+s.CustomerID) + "/coupon_redemptions/active"
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.SetBasicAuth(r.apiKey, "")
	request.Header.Set("Accept", "application/vnd.recurly.v2021-02-25+json")
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Idempotency-Key", event.ID.String())
	response, err := r.client.Do(request)
	if err != nil {
		return errors.Unwrap(err) // the cause, without the long URL before it
	}
	defer response.Body.Close()
	answer, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswer)) // the status decides, whatever follows it
	if response.StatusCode/100 == 2 {
		return nil
	}
	return rejection(response, answer)
}

// rejection leaves a missing account and a bad key to be retried: the account
// may be about to be made, and the key can be put right.
func rejection(response *http.Response, body []byte) *commands.Rejection {
	var answer struct {
		Error struct {
			Type    string `json:"type"`
			Message string `json:"message"`
		} `json:"error"`
	}
	_ = json.Unmarshal(body, &answer) // a gateway's error page has no reason to give
	r := &commands.Rejection{Status: response.StatusCode, Reason: strings.Trim(answer.Error.Type+": "+answer.Error.Message, ": ")}
	switch r.Status {
	case http.StatusBadRequest, http.StatusUnprocessableEntity:
		r.Final = answer.Error.Type != "simultaneous_request"
	case http.StatusTooManyRequests:
		if reset, err := strconv.ParseInt(response.Header.Get("X-RateLimit-Reset"), 10, 64); err == nil {
			r.RetryAfter = min(time.Until(time.Unix(reset, 0)), rateWindow)
		}
	}
	return r
}
