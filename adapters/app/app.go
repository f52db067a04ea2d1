// Package app puts a Couponry service together from its store and its views.
// The program, the demo and the tests all start from [Open], so a Go program
// that embeds Couponry runs on the same parts.
package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/adapters/datafolder"
	"github.com/couponry/couponry/projections"
)

// A Config says where a service keeps its data. It needs a Folder, a Service.Store, or both.
type Config struct {
	// Folder holds the views, and is created if it is missing. Without a folder
	// the views are kept in memory, and each start rebuilds them from the log.
	Folder string
	// Memory is the bytes that the whole process may use, of which the caches of a
	// Folder's views take a part. It defaults to 280 MiB. Open does not set Go's memory limit.
	Memory int64
	// Service is the rest of the configuration. If its Store is nil, Open uses the
	// embedded store in Folder. If its Views are nil, as they usually are, Open
	// opens them. A store or views that the caller gives are the caller's to close.
	Service commands.Config
}

// An App is a service together with the store and the views that [Open] opened for it.
type App struct {
	// Service has the use cases. It refuses them as Unavailable until it has been started.
	Service *commands.Service
	// Views are what the service answers from.
	Views *projections.Views

	closers []func() error // in the order of opening
}

// Open opens a service, and does not start it. The caller must close it. Open
// fails if another service is using the folder's views.
func Open(ctx context.Context, config Config) (*App, error) {
	a := &App{}
	if err := a.open(ctx, config.Folder, config.Memory, config.Service); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	return a, nil
}

func (a *App) open(ctx context.Context, folder string, memory int64, config commands.Config) (err error) {
	if config.Store == nil {
		if config.Store, err = openEmbeddedStore(ctx, folder); err != nil {
			return err
		}
		a.closers = append(a.closers, config.Store.Close)
	}
	if config.Views == nil {
		// Opening the views may replace them, so a wrong log is refused first. If the
		// store is down, the service makes this check when the store is back.
		if err := commands.CheckHolds(ctx, config.Store, config.Expect); errors.Is(err, commands.ErrOtherLog) {
			return err
		}
		if config.Views, err = openViews(ctx, folder, memory, config.Store, cmp.Or(config.Logger, slog.New(slog.DiscardHandler))); err != nil {
			return err
		}
		a.closers = append(a.closers, config.Views.Close)
	}
	a.Service, a.Views = commands.New(config), config.Views
	return nil
}

func openEmbeddedStore(ctx context.Context, folder string) (commands.Store, error) {
	if folder == "" {
		return nil, errors.New("the config needs a Folder or a Service.Store to keep the log in")
	}
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return nil, fmt.Errorf("creating the data folder: %w", err)
	}
	return sqlite.Open(ctx, filepath.Join(folder, datafolder.Log))
}

// Start runs the service in the background until [App.Close], and returns once
// the views have caught up with the log. The context limits only that wait.
// Call Start at most once. To run the service on a goroutine of your own, call
// [commands.Service.Run] instead, and let it return before you close the app.
func (a *App) Start(ctx context.Context) error {
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	waiting, endWait := context.WithCancel(ctx)
	ended := make(chan error, 1)
	go func() {
		defer endWait()
		ended <- a.Service.Run(running)
	}()
	halt := func() error {
		stop()
		return <-ended
	}
	if err := a.Service.WaitReady(waiting); err != nil {
		return cmp.Or(halt(), err)
	}
	a.closers = append(a.closers, halt)
	return nil
}

// Close stops a started service, once it has answered the commands that it has
// accepted, and then closes what [Open] opened. If the service had stopped by
// itself, as it does on a damaged log, Close returns the reason.
func (a *App) Close() (err error) {
	for _, closer := range slices.Backward(a.closers) {
		err = errors.Join(err, closer())
	}
	a.closers = nil
	return err
}
