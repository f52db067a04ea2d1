package apiclient

import (
	"context"
	"crypto/rand"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// Path joins the segments of a route, each of which may be any text.
func Path(segments ...string) string {
	var path strings.Builder
	path.WriteString("/v1")
	for _, segment := range segments {
		path.WriteString("/" + strings.ReplaceAll(url.PathEscape(segment), ".", "%2E"))
	}
	return path.String()
}

// Send makes one write. All of its attempts share an idempotency key.
func Send[Answer, Body any](ctx context.Context, c *Client, method, path string, body Body) (Answer, error) {
	return sendWithin[Answer](ctx, c, time.Minute, method, path, body)
}

// sendWithin is [Send] with a time limit for each attempt.
func sendWithin[Answer, Body any](ctx context.Context, c *Client, timeout time.Duration, method, path string, body Body) (answer Answer, err error) {
	r := request{path: path, contentType: "application/json", idempotencyKey: rand.Text(), timeout: timeout}
	if r.body, err = json.Marshal(body); err != nil {
		return answer, domain.Refuse(domain.Malformed, "the request must be UTF-8 text")
	}
	err = c.retrying(ctx, func() error {
		data, err := c.send(ctx, method, r)
		if err == nil && json.Unmarshal(data, &answer) != nil {
			return c.unexpectedAnswer()
		}
		return err
	})
	return answer, err
}

// Find reads one resource, and reports whether there is such a one.
func Find[Answer any](ctx context.Context, c *Client, path string) (_ Answer, found bool, _ error) {
	answer, err := fetch[Answer](ctx, c, path)
	if domain.CodeOf(err) == domain.NotFound {
		return answer, false, nil
	}
	return answer, err == nil, err
}

// All reads every page of a list.
func All[Row any](ctx context.Context, c *Client, path string) (rows []Row, _ error) {
	path, filter, _ := strings.Cut(path, "?")
	query, err := url.ParseQuery(filter)
	if err != nil {
		return nil, err
	}
	query.Set("limit", "1000")
	for {
		page, err := fetch[projections.Page[Row]](ctx, c, path+"?"+query.Encode())
		if rows = append(rows, page.Data...); err != nil || page.Next == "" {
			return rows, err
		}
		query.Set("after", string(page.Next))
	}
}

// ImportDiscount attaches a running discount or, in a dry run, only checks it.
func (c *Client) ImportDiscount(ctx context.Context, r domain.DiscountImport, dryRun bool) (commands.ImportedDiscount, error) {
	return Send[commands.ImportedDiscount](ctx, c, http.MethodPost, "/v1/discounts/import", commands.DiscountImportRequest{DiscountImport: r, DryRun: dryRun})
}

// RefusedAlone reports whether an error is about one request, so that others may still succeed.
func RefusedAlone(err error) bool {
	switch domain.CodeOf(err) {
	case "", domain.Unauthorized, domain.Forbidden, domain.Unavailable, domain.TooManyAttempts, "internal":
		return false
	default:
		return true
	}
}
