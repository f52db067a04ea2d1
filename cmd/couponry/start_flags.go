package main

import "context"

// startFlags say what kind of ledger serve may run on.
type startFlags struct {
	RequireLedger bool `help:"Refuse to create the ledger, so that a mistyped --ledger, --store or --data is noticed. couponry init makes one."`
}

// checkBeforeStart makes the checks that must come before anything is created.
func (c *serveCommand) checkBeforeStart(ctx context.Context) error {
	if c.RequireLedger {
		return c.checkExists(ctx)
	}
	return nil
}
