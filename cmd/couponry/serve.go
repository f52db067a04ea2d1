package main

import (
	"context"
	"errors"
	"log/slog"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/couponry/couponry/cmd/internal/tracing"
)

type serveCommand struct {
	ledgerFlags
	listenFlags
	leaderFlags
	outletFlags
	connectorFlags
	signOnFlags
	proxyFlags
	guessFlags
	startFlags
	LogLevel slog.Level `default:"info" placeholder:"LEVEL" help:"debug, info, warn or error. Requests are logged at info."`
}

func (c *serveCommand) Run(ctx context.Context, std streams) error {
	return c.serve(ctx, std, func(in *instance, url string) { welcome(std.err, in.adminKey, url) })
}

// serve runs an instance until the context is done, and calls ready once it takes requests.
func (c *serveCommand) serve(ctx context.Context, std streams, ready func(in *instance, url string)) (err error) {
	log := &logBuffer{out: std.err}
	defer log.flush()
	logger := slog.New(slog.NewJSONHandler(log, &slog.HandlerOptions{Level: c.LogLevel}))
	tracer := tracing.FromEnvironment(ctx, currentVersion(), c.Ledger, logger)
	defer tracer.Close(ctx)
	ctx = tracer.Attach(ctx)
	provider, err := c.provider(logger)
	if err != nil {
		return err
	}
	proxies, err := c.proxies()
	if err != nil {
		return err
	}
	if err := c.checkBeforeStart(ctx); err != nil {
		return err
	}
	in, err := openInstance(ctx, c.ledgerFlags, c.outletFlags, c.guessLimit(), c.Sandbox, logger)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, in.close()) }()
	in.provider, in.personSession, in.proxies = provider, c.OIDCSession, proxies
	if err := c.connect(ctx, in, c.ledgerFlags); err != nil {
		return err
	}
	if err := c.join(ctx, in, c.ledgerFlags); err != nil {
		return err
	}
	server, err := c.listen(ctx, tracer.Handler(in.handler()), logger)
	if err != nil {
		return err
	}
	server.RegisterOnShutdown(in.service.Drain)
	if err := c.Data.write(urlFile, server.url); err != nil {
		logger.WarnContext(ctx, "local commands will need --url", "error", err)
	}
	defer os.Remove(c.Data.path(urlFile))

	// The service outlives the server, so that every accepted request gets its answer.
	group, ctx := errgroup.WithContext(ctx)
	serviceCtx, stopService := context.WithCancel(context.WithoutCancel(ctx))
	group.Go(func() error { return explainKind(in.expected.explain(in.service.Run(serviceCtx))) })
	group.Go(func() error {
		defer stopService()
		handOver := c.leadOrFollow(ctx, in, server)
		defer handOver()
		return server.run(ctx)
	})
	if in.service.WaitReady(ctx) == nil {
		in.markCreated(ctx, c.ledgerFlags)
		in.lastSeen.save(ctx, false)
		defer in.lastSeen.save(ctx, true)
		group.Go(func() error {
			in.lastSeen.follow(ctx)
			return nil
		})
		logger.InfoContext(ctx, "ready", "url", server.url, "ledger", c.Ledger, "position", in.service.Position(), "version", currentVersion())
		group.Go(func() error {
			in.outlets.run(ctx, in.service)
			return nil
		})
		if in.stripe != nil {
			group.Go(func() error { return in.stripe.Run(ctx) })
		}
		ready(in, server.url)
	}
	defer logger.InfoContext(ctx, "stopped")
	return group.Wait()
}
