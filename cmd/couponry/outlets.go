package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/couponry/couponry/adapters/broker"
	"github.com/couponry/couponry/adapters/recurly"
	"github.com/couponry/couponry/adapters/webhooks"
	"github.com/couponry/couponry/commands"
)

// outletFlags say where events go. Their zero value turns on nothing but webhooks to public addresses.
type outletFlags struct {
	Broker              string   `placeholder:"URL" help:"Publish events to RabbitMQ (amqp://…) or NATS JetStream (nats://…)."`
	BrokerPrefix        string   `placeholder:"NAME" help:"The start of the topics' names (default: couponry_LEDGER)."`
	BrokerCommands      bool     `help:"Also take finalize, void and cancel commands from the broker."`
	WebhookAllowPrivate bool     `help:"Let webhooks reach private, loopback and link-local addresses."`
	RecurlyAPIKey       string   `name:"recurly-api-key" placeholder:"KEY" help:"Redeem allowed coupon codes on Recurly. Prefer the variable, which ps does not show."`
	RecurlyAllow        []string `placeholder:"[PARTNER:]CODE" help:"The coupon codes to redeem on Recurly."`
	RecurlyURL          string   `name:"recurly-url" default:"https://v3.recurly.com" placeholder:"URL" help:"Recurly's API (default: ${default})."`
}

// connect gives an instance its outlets, and returns what runs them until its context is done.
func (f outletFlags) connect(ctx context.Context, in *instance, ledger ledgerFlags) (run func(context.Context), err error) {
	outlets := commands.Outlets{
		Secret: in.secret.value, Shared: !ledger.embedded(), Webhooks: webhooks.NewSender(ledger.Ledger, f.WebhookAllowPrivate),
	}
	var bus *broker.Broker
	if f.Broker != "" {
		config := broker.Config{URL: f.Broker, Prefix: cmp.Or(f.BrokerPrefix, "couponry_"+ledger.Ledger), Ledger: ledger.Ledger, Logger: in.logger}
		if bus, err = broker.New(config); err != nil {
			return nil, fmt.Errorf("--broker and --broker-prefix: %w", err)
		}
		outlets.Integrations = append(outlets.Integrations, commands.Integration{Name: "broker", Destination: bus, InOrder: true})
	} else if f.BrokerCommands {
		return nil, errors.New("--broker-commands needs --broker")
	}
	if f.RecurlyAPIKey != "" {
		redeemer, err := recurly.New(f.RecurlyURL, f.RecurlyAPIKey, f.RecurlyAllow)
		if err != nil {
			return nil, fmt.Errorf("--recurly-url and --recurly-allow: %w", err)
		}
		outlets.Integrations = append(outlets.Integrations, commands.Integration{Name: "recurly", Destination: redeemer})
	}
	return func(ctx context.Context) {
		var consuming sync.WaitGroup
		defer consuming.Wait()
		if bus != nil {
			defer bus.Close()
		}
		if f.BrokerCommands {
			consuming.Go(func() { bus.Consume(ctx, in.service) })
		}
		in.service.RunRelays(ctx)
	}, in.service.Connect(ctx, outlets)
}
