// Command couponry is the coupon and discount service, and its tools.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"
)

type cli struct {
	serverCommands `group:"Run the service:"`
	clientCommands `group:"Call a running service:"`
	auditCommands  `group:"Work on a ledger's log:"`

	Stripe stripeCommands `cmd:"" group:"Move from Stripe:" help:"Compare with a Stripe account, or import it."`

	Version kong.VersionFlag `help:"Print the version." env:"-"`
}

// streams are where a command writes: results to out, progress and logs to err.
type streams struct{ out, err io.Writer }

func main() {
	tuneRuntime()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	if err := run(ctx, os.Args[1:], streams{os.Stdout, os.Stderr}); errors.Is(err, errWouldChange) {
		os.Exit(2)
	} else if err != nil {
		fmt.Fprintln(os.Stderr, "couponry:", err)
		os.Exit(1)
	}
}

func newParser(ctx context.Context, std streams) (*kong.Kong, error) {
	return kong.New(&cli{},
		kong.Name("couponry"),
		kong.Description("Coupons and discounts for subscription billing, on an event-sourced ledger.\n\n"+
			"New here? Run \"couponry demo\". Results go to standard output, progress and logs to standard error."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, FlagsLast: true, WrapUpperBound: 100}),
		kong.DefaultEnvars("COUPONRY"),
		kong.Vars{"version": versionLine()},
		kong.Writers(std.out, std.err),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.Bind(std),
	)
}

func run(ctx context.Context, args []string, std streams) error {
	parser, err := newParser(ctx, std)
	if err != nil {
		return err
	}
	if len(args) == 0 {
		args = []string{"--help"}
	}
	command, err := parser.Parse(args)
	if err != nil {
		return fmt.Errorf("%w; see %s --help", err, commandIn(err))
	}
	return command.Run()
}

// commandIn names the command whose arguments could not be parsed.
func commandIn(err error) string {
	if failure, ok := errors.AsType[*kong.ParseError](err); ok && failure.Context != nil && failure.Context.Selected() != nil {
		return failure.Context.Selected().FullPath()
	}
	return "couponry"
}
