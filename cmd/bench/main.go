// Command bench measures the real couponry binary over HTTP, with full
// durability, beside the usual row-lock design on PostgreSQL. It starts its own
// servers on loopback, and works in a database of its own, which it drops.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"time"

	"github.com/alecthomas/kong"
)

// The workload.
const (
	customers = 10_000
	clients   = 64
)

type bench struct {
	Binary   string        `arg:"" type:"existingfile" help:"The couponry binary to measure."`
	Postgres string        `env:"COUPONRY_TEST_POSTGRES" default:"postgres://postgres@127.0.0.1:5432/postgres" help:"A server on which a database may be created."`
	Duration time.Duration `default:"10s" help:"How long each load runs."`
	Stored   int           `default:"1000000" help:"How many invoices the large ledger holds."`
	Only     []string      `default:"embedded,postgres,scale" enum:"embedded,postgres,scale" help:"Which parts to run."`

	scratch string
	// baseline is the row-lock design's invoices a second, by number of coupons.
	baseline map[int]float64
}

func main() {
	var b bench
	command := kong.Parse(&b, kong.Name("bench"), kong.Description("Measure Couponry and print the figures as a Markdown table."))
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx)
	stop()
	command.FatalIfErrorf(err)
}

func (b *bench) run(ctx context.Context) (err error) {
	if b.scratch, err = os.MkdirTemp("", "couponry-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	fmt.Printf("%d cores, %s/%s, %s; %d clients, %d customers, %s for each load\n\n| Measure | Result |\n|---|---|\n",
		runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version(), clients, customers, b.Duration)

	database, drop, err := createDatabase(ctx, b.Postgres)
	if err != nil {
		report("PostgreSQL", "not measured, and so no baseline: %v", err)
	} else {
		defer func() { err = errors.Join(err, drop()) }()
	}
	for _, part := range []struct {
		wanted bool
		run    func() error
	}{
		{database != "" && (b.wants("embedded") || b.wants("postgres")), func() error { return b.measureBaseline(ctx, database) }},
		{b.wants("embedded"), func() error { return b.measureEmbedded(ctx) }},
		{b.wants("postgres") && database != "", func() error { return b.measureShared(ctx, database) }},
		{b.wants("scale"), func() error { return b.measureScale(ctx) }},
	} {
		if part.wanted {
			if err := part.run(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *bench) wants(part string) bool { return slices.Contains(b.Only, part) }

func report(measure, format string, args ...any) {
	fmt.Printf("| %s | %s |\n", measure, fmt.Sprintf(format, args...))
}

// reportRate adds how a rate compares with the baseline for as many coupons.
func (b *bench) reportRate(measure string, r result, coupons int) {
	against := ""
	if baseline := b.baseline[coupons]; baseline > 0 {
		against = fmt.Sprintf(", %.1f times the baseline", r.perSecond()/baseline)
	}
	report(measure, "%.0f a second%s", r.perSecond(), against)
}
