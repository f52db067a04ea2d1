package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/couponry/couponry/cmd/internal/stripe/api"
)

var errLiveKeyOnSandbox = errors.New("a sandbox refuses live Stripe keys, and STRIPE_API_KEY is not a test key; use one that starts with sk_test_ or rk_test_")

type stripeCommands struct {
	Compare stripeCompareCommand `cmd:"" help:"Price Stripe's invoices with Couponry's rules, and list those that differ. Needs no service."`
	Check   stripeCheckCommand   `cmd:"" help:"Try on a Stripe sandbox what the connector relies on and Stripe does not document. Needs no service."`
	Import  stripeImportCommand  `cmd:"" help:"Bring over coupons, promotion codes, subscriptions and running discounts. Running it again is safe."`
}

// stripeFlags say where Stripe is. The key has no flag, so that it stays out of the shell's history.
type stripeFlags struct {
	StripeURL string `name:"stripe-url" env:"STRIPE_API_BASE" default:"https://api.stripe.com" placeholder:"URL" help:"Stripe's API, or a proxy or mock of it (default: ${default})."`
}

func (f stripeFlags) stripe(std streams) (*api.Client, error) {
	client, err := api.New(f.StripeURL, os.Getenv("STRIPE_API_KEY"))
	if err != nil {
		return nil, err
	}
	progress, reading := newCounter(std), ""
	client.Progress = func(kind string, read int) {
		if kind != reading {
			reading = kind
			fmt.Fprintln(std.err, "reading", kind, "from Stripe")
		}
		progress.show("read %d %s", read, kind)
	}
	client.Retrying = func(cause error, pause time.Duration) {
		fmt.Fprintf(std.err, "%s; trying again in %s\n", printable(cause.Error()), pause.Round(time.Millisecond))
	}
	client.Warn = func(message string) { fmt.Fprintln(std.err, "warning:", printable(message)) }
	return client, nil
}
