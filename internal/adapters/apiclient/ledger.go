package apiclient

import (
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// Zone returns the ledger's time zone.
func (c *Client) Zone(ctx context.Context) (domain.Zone, error) {
	settings, err := fetch[domain.Settings](ctx, c, "/v1/settings")
	return settings.TimeZone, err
}

// IsSandbox reports whether the ledger is a sandbox. A release that has no clock has no sandboxes.
func (c *Client) IsSandbox(ctx context.Context) (bool, error) {
	clock, _, err := Find[commands.Clock](ctx, c, "/v1/clock")
	return clock.Sandbox, err
}

// CurrencyOf returns the currency of an invoice, or none if the ledger does not have it.
func (c *Client) CurrencyOf(ctx context.Context, invoiceID string) (domain.Currency, error) {
	invoice, err := fetch[Sums](ctx, c, "/v1/invoices/"+url.PathEscape(invoiceID))
	if domain.CodeOf(err) == domain.NotFound {
		return domain.Currency{}, nil
	}
	return invoice.Currency, err
}

func fetch[T any](ctx context.Context, c *Client, path string) (value T, _ error) {
	err := c.retrying(ctx, func() error {
		answer, err := c.send(ctx, http.MethodGet, request{path: path, timeout: time.Minute})
		if err == nil && json.Unmarshal(answer, &value) != nil {
			return c.unexpectedAnswer()
		}
		return err
	})
	return value, err
}
