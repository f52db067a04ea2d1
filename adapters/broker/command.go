package broker

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"regexp"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// maxCommand is the most that a command, a result or a parked message may hold.
// It leaves room for headers under NATS's default limit of 1 MiB.
const maxCommand = 1<<20 - 4<<10

var (
	// actor is recorded for every command from the broker. The broker's own permissions decide who may
	// send one.
	actor = domain.Actor{ID: "broker", Role: domain.BillingRole}
	// validCorrelationID matches the ids that are safe to put in a header and in the ledger.
	validCorrelationID = regexp.MustCompile(`^[!-~]{1,128}$`)
)

// A command is the body of a message on the commands topic.
type command struct {
	Name          string         `json:"command"`
	CorrelationID string         `json:"correlation_id"`
	ID            string         `json:"id"`   // what the HTTP route has in its path
	Data          jsontext.Value `json:"data"` // what the HTTP route has in its body
}

// A result is what the HTTP route would have answered.
type result struct {
	Name          string                           `json:"command"`
	CorrelationID string                           `json:"correlation_id"`
	Status        int                              `json:"status"`
	Position      int64                            `json:"position,omitzero"`
	Invoice       *wire.Invoice                    `json:"invoice,omitzero"`
	CreditNote    *wire.CreditNote                 `json:"credit_note,omitzero"`
	Subscription  *projections.SubscriptionDetails `json:"subscription,omitzero"`
	Error         *wire.Error                      `json:"error,omitzero"`
}

// unusable is the error for a message that no retry would help and that cannot be answered. Such a
// message is parked, which means that it is moved to the poison topic.
type unusable string

func (u unusable) Error() string { return string(u) }

func unusablef(format string, args ...any) error {
	return unusable(fmt.Sprintf("%.500s", fmt.Sprintf(format, args...)))
}

// traceparentKey is the header of a command's W3C trace context.
const traceparentKey = "traceparent"

// incoming builds a message from a body and drops every header except the correlation id and the traceparent.
func incoming(correlationID, traceparent string, body []byte) *message.Message {
	m := message.NewMessage(watermill.NewUUID(), body)
	if validCorrelationID.MatchString(correlationID) {
		middleware.SetCorrelationID(correlationID, m)
	}
	if validCorrelationID.MatchString(traceparent) { // it is short and plain, so a parked message can keep it
		m.Metadata.Set(traceparentKey, traceparent)
	}
	return m
}

// handle runs a message's command and returns its result. It fails with
// [unusable], or with an error after which the message must be tried again.
func handle(ctx context.Context, service *commands.Service, m *message.Message) (result, error) {
	if size := len(m.Payload); size > maxCommand {
		return result{}, unusablef("the message has %d bytes, which is over the limit of %d", size, maxCommand)
	}
	var c command
	if err := json.Unmarshal(bytes.TrimPrefix(m.Payload, []byte(wire.BOM)), &c, json.RejectUnknownMembers(true)); err != nil {
		return result{}, unusablef("the body must be a JSON object of command, correlation_id, id and data: %v", err)
	}
	if c.CorrelationID = cmp.Or(c.CorrelationID, middleware.MessageCorrelationID(m)); !validCorrelationID.MatchString(c.CorrelationID) {
		return result{}, unusable("correlation_id must be 1 to 128 ASCII characters without spaces")
	}
	r := result{Name: c.Name, CorrelationID: c.CorrelationID, Status: http.StatusOK}
	if err := c.run(ctx, service, &r); err != nil {
		if errors.As(err, new(unusable)) {
			return result{}, err
		}
		problem := wire.ErrorOf(err)
		if problem.Code == domain.Unavailable {
			return result{}, err
		}
		r = result{Name: c.Name, CorrelationID: c.CorrelationID, Status: problem.Status, Error: &problem}
	}
	return r, nil
}
