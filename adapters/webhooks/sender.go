// Package webhooks posts events to HTTP endpoints, signed as Standard Webhooks
// prescribes, and keeps those requests out of private networks.
package webhooks

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	standard "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
)

// maxAnswer is how much of an answer is read, only so that its connection can be used again.
const maxAnswer = 64 << 10

// A Sender is a [commands.WebhookSender].
type Sender struct {
	ledger string
	client *http.Client
}

// NewSender returns a sender of one ledger's events.
func NewSender(ledger string, allowPrivate bool) *Sender {
	dialer := &net.Dialer{Timeout: 5 * time.Second}
	if !allowPrivate {
		dialer.Control = refusePrivate
	}
	return &Sender{ledger, &http.Client{
		// There is no proxy: it would dial for us, out of the guard's sight.
		Transport:     &http.Transport{DialContext: dialer.DialContext, IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: maxAnswer},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Send implements [commands.WebhookSender].
func (s *Sender) Send(ctx context.Context, address string, secrets []string, event commands.Event) error {
	request, err := s.request(ctx, address, secrets, event)
	if err != nil {
		return withoutURL(err)
	}
	response, err := s.client.Do(request)
	if err != nil {
		return withoutURL(err)
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, maxAnswer) // the status is all that counts

	status := response.StatusCode
	if status/100 == 2 {
		return nil
	}
	rejection := &commands.Rejection{Status: status, Gone: status == http.StatusGone}
	switch {
	case status/100 == 3:
		rejection.Reason = "redirects are not followed"
	case status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable:
		rejection.RetryAfter = retryAfter(response.Header.Get("Retry-After"))
	}
	return rejection
}

func (s *Sender) request(ctx context.Context, address string, secrets []string, event commands.Event) (*http.Request, error) {
	body, err := wire.CloudEvent(s.ledger, event)
	if err != nil {
		return nil, err
	}
	id, now, signatures := event.ID.String(), time.Now(), make([]string, len(secrets))
	for i, secret := range secrets {
		signer, err := standard.NewWebhook(secret)
		if err != nil {
			return nil, err
		}
		if signatures[i], err = signer.Sign(id, now, body); err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", wire.CloudEventMediaType)
	request.Header.Set("User-Agent", "Couponry")
	request.Header.Set(standard.HeaderWebhookID, id)
	request.Header.Set(standard.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standard.HeaderWebhookSignature, strings.Join(signatures, " "))
	return request, nil
}

// withoutURL keeps a URL, which can hold a token, out of logs and cursors.
func withoutURL(err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		return wrapped.Err
	}
	return err
}

func retryAfter(header string) time.Duration {
	if at, err := http.ParseTime(header); err == nil {
		return time.Until(at)
	}
	seconds, _ := strconv.ParseInt(header, 10, 32) // 0 if it is no number
	return time.Duration(seconds) * time.Second
}
