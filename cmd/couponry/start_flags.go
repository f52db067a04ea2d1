package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/couponry/couponry/commands"
)

// startFlags say what kind of ledger serve may run on.
type startFlags struct {
	RequireLedger bool `help:"Refuse to create the ledger, so that a mistyped --ledger, --store or --data is noticed. couponry init makes one."`
	Sandbox       bool `help:"Serve a sandbox, whose clock can be moved. Makes a new ledger a sandbox, and is refused on any other."`
}

// checkBeforeStart makes the checks that must come before anything is created.
func (c *serveCommand) checkBeforeStart(ctx context.Context) error {
	if c.Sandbox && c.hasLiveKey() {
		return errLiveKeyOnSandbox
	}
	if c.Sandbox && c.BrokerCommands && c.BrokerPrefix == "" {
		return errors.New("a sandbox with --broker-commands needs a --broker-prefix of its own; with the default one it would take production's commands off their queue")
	}
	if c.RequireLedger {
		return c.checkExists(ctx)
	}
	return nil
}

// explainKind adds to a refusal of the ledger's kind what the operator can do about it.
func explainKind(err error) error {
	switch {
	case errors.Is(err, commands.ErrNotSandbox):
		return fmt.Errorf("--sandbox: %w, and only a new ledger can become one\nNothing was recorded. For a sandbox with this ledger's history, export it and use restore --sandbox", err)
	case errors.Is(err, commands.ErrSandbox):
		return fmt.Errorf("%w, whose clock can be moved, so it must not bill anyone\nCheck --data, --store and --ledger. To serve it as a sandbox, add --sandbox", err)
	}
	return err
}
