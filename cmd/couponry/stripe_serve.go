package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/couponry/couponry/cmd/internal/stripe/api"
	"github.com/couponry/couponry/cmd/internal/stripe/connector"
	"github.com/couponry/couponry/internal/adapters/billing"
)

// shadowFolder holds shadow mode's throwaway copy of the ledger, inside the data folder.
const shadowFolder = "stripe-shadow"

// connectorFlags turn the Stripe connector on. Their zero value leaves it off.
type connectorFlags struct {
	Stripe      string        `enum:"off,live,shadow" default:"off" placeholder:"MODE" help:"live puts discounts on Stripe's invoices, and shadow only compares them (default: off). Both need STRIPE_API_KEY, and live needs STRIPE_WEBHOOK_SECRET."`
	StripeSweep time.Duration `default:"10m" placeholder:"DURATION" help:"How often the connector looks at Stripe for what no webhook has told it (default: ${default})."`
	stripeFlags

	// key and webhookSecret stand in for the variables. Only the demo sets them.
	key, webhookSecret string
}

// connect opens the connector, if the flags ask for one.
func (f connectorFlags) connect(ctx context.Context, in *instance, ledger ledgerFlags) error {
	if f.Stripe == "" || f.Stripe == "off" {
		return nil
	}
	if f.StripeSweep < time.Second {
		return errors.New("--stripe-sweep must be at least 1s")
	}
	if f.key == "" {
		f.key, f.webhookSecret = os.Getenv("STRIPE_API_KEY"), strings.TrimSpace(os.Getenv("STRIPE_WEBHOOK_SECRET"))
	}
	if f.key == "" {
		return fmt.Errorf("--stripe %s needs STRIPE_API_KEY", f.Stripe)
	}
	client, err := api.New(f.StripeURL, f.key)
	if err == nil {
		in.stripe, err = connector.Open(ctx, connector.Config{
			Mode: billing.Mode(f.Stripe), Service: in.service, Store: in.store, Ledger: ledger.Ledger, Stripe: client, WebhookSecret: f.webhookSecret,
			ScratchFolder: ledger.Data.path(shadowFolder), Logger: in.logger, SweepInterval: f.StripeSweep,
		})
	}
	if err != nil {
		return fmt.Errorf("--stripe %s: %w", f.Stripe, err)
	}
	in.closers = append(in.closers, in.stripe.Close)
	in.metrics.WatchStripe(in.stripe)
	return nil
}

// hasLiveKey reports whether the connector would run with a key of Stripe's live mode.
func (f connectorFlags) hasLiveKey() bool {
	key := cmp.Or(f.key, strings.TrimSpace(os.Getenv("STRIPE_API_KEY")))
	return f.Stripe != "" && f.Stripe != "off" && key != "" && api.IsLiveKey(key)
}

// billing returns the connector as the API and the console take it. It is nil if the connector is off.
func (in *instance) billing() billing.Connector {
	if in.stripe == nil {
		return nil
	}
	return in.stripe
}
