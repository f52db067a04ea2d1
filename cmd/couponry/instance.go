package main

import (
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"slices"
	"time"

	"github.com/couponry/couponry/adapters/app"
	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/adapters/metrics"
	"github.com/couponry/couponry/adapters/postgres"
	"github.com/couponry/couponry/cmd/internal/stripe/connector"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/adapters/leader"
)

// An instance is a service from [app.Open], together with what the program adds: the data folder's
// lock and checks, the secrets, the outlets and the metrics.
type instance struct {
	service  *commands.Service
	store    commands.Store
	stripe   *connector.Connector // nil if it is off
	node     *leader.Node         // nil on the embedded store
	outlets  outlets
	expected expectedLedger
	lastSeen *lastSeenKeeper
	metrics  *metrics.Metrics
	logger   *slog.Logger
	adminKey secret
	secret   secret // the master secret, from which others derive
	closers  []func() error

	provider      console.IdentityProvider // nil without single sign-on
	personSession time.Duration
	proxies       []netip.Prefix
}

func openInstance(ctx context.Context, flags ledgerFlags, out outletFlags, guesses commands.GuessLimit, sandbox bool, logger *slog.Logger) (_ *instance, err error) {
	in := &instance{logger: logger, metrics: metrics.New()}
	defer func() {
		if err != nil {
			err = errors.Join(err, in.close())
		}
	}()
	unlock, err := flags.Data.lock()
	if err != nil {
		return nil, err
	}
	in.closers = append(in.closers, unlock)
	if in.expected, err = flags.expected(ctx); err != nil {
		return nil, err
	}
	if err := in.expected.checkBeforeOpening(ctx); err != nil {
		return nil, err
	}
	if flags.AcceptLedger {
		logger.WarnContext(ctx, "taking the ledger as it is; leave --accept-ledger out of later starts, so that a lost log is noticed")
	}
	if in.adminKey, err = flags.loadSecret("COUPONRY_ADMIN_KEY", adminKeyFile); err != nil {
		return nil, err
	}
	if in.secret, err = flags.loadSecret("COUPONRY_SECRET", secretFile); err != nil {
		return nil, err
	}
	if in.outlets, err = out.outlets(flags, in.secret.value, logger); err != nil {
		return nil, err
	}
	store, err := flags.openStore(ctx, false)
	if err != nil {
		return nil, err
	}
	in.store, in.closers = store, append(in.closers, store.Close)
	if shared, ok := store.(*postgres.Store); ok {
		shared.WarnTo(logger)
	}
	opened, err := app.Open(ctx, app.Config{Folder: string(flags.Data), Memory: flags.useMemory(ctx, logger), Service: commands.Config{
		Store: store, AdminKey: in.adminKey.value, Outlets: in.outlets.Outlets, Logger: logger, Observer: in.metrics,
		Expect: in.expected.heads, KeepViews: !flags.AcceptLedger && !in.expected.seen.Stopped, Guesses: guesses, Sandbox: sandbox,
	}})
	if err != nil {
		return nil, in.expected.explain(err)
	}
	in.service, in.closers = opened.Service, append(in.closers, opened.Close)
	in.lastSeen = &lastSeenKeeper{data: flags.Data, views: opened.Views, logger: logger, seen: lastSeen{Store: flags.storeKind(), Ledger: flags.Ledger}}
	in.metrics.Watch(in.service)
	return in, nil
}

func (in *instance) close() (err error) {
	for _, closer := range slices.Backward(in.closers) {
		err = errors.Join(err, closer())
	}
	return err
}
