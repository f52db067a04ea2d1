package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/couponry/couponry/cmd/internal/stripe/api"
	"github.com/couponry/couponry/cmd/internal/stripe/move"
	"github.com/couponry/couponry/internal/adapters/apiclient"
)

type stripeImportCommand struct {
	DryRun      bool `help:"Print the plan and write nothing. Needs no service, except to show what --remove-ended would remove."`
	RemoveEnded bool `help:"Remove the discounts of an earlier import that Stripe no longer has. They are otherwise listed."`
	stripeFlags
	clientFlags
}

func (*stripeImportCommand) Help() string {
	return `It takes Stripe's key from STRIPE_API_KEY, only reads from Stripe, and needs an admin key of Couponry's. Whatever has no exact equal is listed with its reason.

Example:

    couponry stripe import --dry-run`
}

func (c *stripeImportCommand) Run(ctx context.Context, std streams) error {
	stripe, err := c.stripe(std)
	if err != nil {
		return err
	}
	var ledger *apiclient.Client
	if !c.DryRun || c.RemoveEnded {
		if ledger, err = c.ledgerFor(ctx, std, stripe); err != nil {
			return err
		}
	}
	account, err := stripe.Account(ctx)
	if err != nil {
		return err
	}
	plan := move.NewPlan(account, time.Now())
	if c.DryRun {
		return c.showPlan(ctx, std, plan, ledger)
	}

	progress := newCounter(std)
	report, err := plan.Apply(ctx, ledger, move.Options{
		RemoveEnded: c.RemoveEnded,
		Progress:    func(kind string, done, of int) { progress.show("imported %d of %d %s", done, of, kind) },
	})
	if errors.Is(err, move.ErrOtherAccount) {
		return err
	}
	findings, refused := slices.Concat(plan.Findings, report.Findings), 0
	printLines(std, findings)
	for _, name := range report.Removed {
		fmt.Fprintln(std.out, "removed:", printable(name))
	}
	for _, t := range report.Tallies {
		refused += t.Refused
		fmt.Fprintf(std.out, "%s: %d created, %d updated, %d already there, %d refused\n", t.Kind, t.Created, t.Updated, t.Unchanged, t.Refused)
	}
	switch {
	case err != nil:
		return fmt.Errorf("%w; the import stopped there, and running it again is safe", err)
	case refused > 0:
		return fmt.Errorf("the ledger refused %d of them; correct the above and import again", refused)
	}
	_, err = fmt.Fprintf(std.out, "with no exact equal: %d\n", len(findings))
	return err
}

// ledgerFor returns a client of the ledger, unless the import would copy live customers into a sandbox.
func (c *stripeImportCommand) ledgerFor(ctx context.Context, std streams, stripe *api.Client) (*apiclient.Client, error) {
	ledger, err := c.client(std)
	if err != nil || !stripe.Livemode() {
		return ledger, err
	}
	sandbox, err := ledger.IsSandbox(ctx)
	if sandbox {
		return nil, errLiveKeyOnSandbox
	}
	return ledger, err
}

// showPlan prints what an import would do. Only the removals are worked out from the ledger.
func (c *stripeImportCommand) showPlan(ctx context.Context, std streams, plan *move.Plan, ledger *apiclient.Client) (err error) {
	var removals move.Report
	summary := plan.Summary()
	if c.RemoveEnded {
		if removals, err = plan.Removals(ctx, ledger); err != nil {
			return err
		}
		summary += fmt.Sprintf(", to remove: %d", len(removals.Removed))
	}
	printLines(std, plan.Lines())
	printLines(std, slices.Concat(plan.Findings, removals.Findings))
	for _, name := range removals.Removed {
		fmt.Fprintln(std.out, "would remove:", printable(name))
	}
	_, err = fmt.Fprintln(std.out, summary+"; dry run, nothing was written")
	return err
}

func printLines[T string | move.Finding](std streams, lines []T) {
	for _, line := range lines {
		fmt.Fprintln(std.out, printable(fmt.Sprint(line)))
	}
}
