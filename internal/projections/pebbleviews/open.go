// Package pebbleviews keeps an instance's views in a folder, with Pebble.
//
// Pebble runs without a write-ahead log, because the ledger's log is one. After
// a crash the views are those of the last flush, and the log gives the rest.
package pebbleviews

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"syscall"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/bloom"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/projections"
)

const (
	// maxMemTable also bounds what a restart after a crash has to replay.
	maxMemTable = 32 << 20
	// maxSublevels is how many layers of files may wait for compaction before writes wait too.
	maxSublevels = 32
)

// A Config says where the views are. Only Folder is required.
type Config struct {
	Folder string
	FS     vfs.FS
	Logger *slog.Logger
	projections.Options
	// Columnar makes Pebble write its blocks by columns. Blocks of whole rows are compacted over a third
	// faster, but their writers share channels between stores, which a test under synctest cannot do.
	Columnar bool

	largeBatch int // tests set it lower
}

// Open opens the views in a folder, or makes empty ones. Corrupt or outdated
// ones are replaced, since the log can rebuild all that they held.
func Open(ctx context.Context, c Config) (*projections.Views, error) {
	c.FS, c.Logger = cmp.Or(c.FS, vfs.Default), cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	renew := func() (kv.Store, error) {
		if err := c.FS.RemoveAll(c.Folder); err != nil {
			return nil, err
		}
		return openStore(c)
	}
	views := func(store kv.Store, err error) (*projections.Views, error) {
		if err != nil {
			return nil, fmt.Errorf("opening the views: %w", err)
		}
		return projections.OpenStore(store, renew, c.Options)
	}

	opened, err := views(openStore(c))
	if !errors.Is(err, kv.ErrCorrupt) && !errors.Is(err, kv.ErrOutdated) {
		return opened, err
	}
	c.Logger.WarnContext(ctx, "rebuilding the views: their files cannot be used", "error", err)
	return views(renew())
}

// options gives Pebble some bytes for its cache. Those include the memory tables, of which there are two during a flush.
func options(fs vfs.FS, cacheSize int64, logger *slog.Logger, events *pebble.EventListener) *pebble.Options {
	o := &pebble.Options{
		FS:                    fs,
		Logger:                pebbleLogger{logger},
		FormatMajorVersion:    pebble.FormatTableFormatV6,
		DisableWAL:            true,
		DisableTableStats:     true,
		MemTableSize:          uint64(min(cacheSize/4, maxMemTable)),
		CacheSize:             cacheSize,
		LBaseMaxBytes:         32 << 20, // half the default, since each compaction of new files rewrites this level
		L0CompactionThreshold: 16,       // four times the default: less rewriting, for a few more bloom filters in a lookup
		L0StopWritesThreshold: maxSublevels,
		EventListener:         events,
	}
	o.Experimental.ReadSamplingMultiplier = -1 // reads cause no compactions
	for i := range o.Levels {
		o.Levels[i].FilterPolicy = bloom.FilterPolicy(10)
		o.Levels[i].BlockSize = 8 << 10
	}
	return o
}

// marked marks the errors that come of damaged files.
func marked(err error) error {
	if err != nil && pebble.IsCorruptionError(err) {
		return fmt.Errorf("%w: %w", kv.ErrCorrupt, err)
	}
	return err
}

// markedAtOpen blames the files for every failure but a refusal by the system,
// such as a full disk or a lock. Pebble does not mark all the damage that it finds at this point.
func markedAtOpen(err error) error {
	errno, refused := errors.AsType[syscall.Errno](err)
	if refused && !errors.Is(errno, os.ErrNotExist) && errno != syscall.ENOTDIR {
		return err
	}
	return fmt.Errorf("%w: %w", kv.ErrCorrupt, err)
}

type pebbleLogger struct{ logger *slog.Logger }

func (pebbleLogger) Infof(string, ...any) {}

func (l pebbleLogger) Errorf(format string, args ...any) {
	l.logger.Error("the views' store reports a failure", "error", fmt.Sprintf(format, args...))
}

// Fatalf must not return: Pebble calls it when it cannot go on safely.
func (pebbleLogger) Fatalf(format string, args ...any) {
	panic("the views' store cannot go on: " + fmt.Sprintf(format, args...))
}
