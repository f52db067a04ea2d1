// Command bench measures the real couponry binary over HTTP, with full durability. It compares it
// with a server that only stores what it is sent, and with the usual row-lock design on PostgreSQL.
// It starts its own servers on loopback, and removes the database and the queue that it makes.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/alecthomas/kong"
)

type bench struct {
	Binary   string   `arg:"" type:"existingfile" help:"The couponry binary to measure."`
	Only     []string `default:"${parts}" enum:"${parts}" help:"Which parts to run, of ${parts}."`
	Postgres string   `env:"COUPONRY_TEST_POSTGRES" default:"postgres://postgres@127.0.0.1:5432/postgres" help:"A PostgreSQL server on which a database may be created."`
	AMQP     string   `name:"amqp" env:"COUPONRY_TEST_AMQP" default:"amqp://guest:guest@127.0.0.1:5672/" help:"A RabbitMQ server on which a queue may be created."`

	Duration    time.Duration `default:"5s" help:"How long each load runs. That of the webhook runs twice as long, and that of RabbitMQ six times."`
	Customers   int           `default:"10000" help:"How many customers a ledger has, except in the parts growth and scale."`
	Rounds      int           `default:"6" help:"For limit, postgres and checkout: how many rounds each server runs."`
	Round       time.Duration `default:"2s" help:"For limit, postgres and checkout: how long a round is."`
	Grown       int           `default:"500000" help:"For growth: how many invoices the larger ledger holds."`
	Stored      int           `default:"1000000" help:"For scale and replay: how many invoices the larger ledger holds."`
	Holds       int           `default:"100000" help:"For checkout: how many holds are open."`
	Concurrency int           `default:"64" help:"For webhook: how many requests it may have in flight."`
	Analyzed    int           `default:"88000" help:"For heavy: how many customers the ledger has. Each has three invoices."`
	Codes       int           `default:"1000000" help:"For heavy: how many codes are generated."`
	Memory      string        `help:"The --memory of every server."`
	Periods     bool          `help:"Give every invoice a billing period: for each customer, one month after another."`
	Large       bool          `help:"Run only scale, with 5,000,000 invoices and 1GiB of memory, and then go on to 10,000,000."`

	scratch string
	// baseline is the row-lock design's invoices a second, by number of coupons.
	baseline map[int]float64
}

func main() {
	if file := os.Getenv(limitFileVariable); file != "" {
		log.Fatal(serveLimit(file))
	}
	var b bench
	command := kong.Parse(&b, kong.Name("bench"), kong.Description("Measure Couponry and print the figures as a Markdown table."),
		kong.Vars{"parts": "limit,embedded,postgres,growth,scale,replay,heavy,checkout,rabbitmq,webhook"})
	if b.Large {
		b.Only, b.Stored, b.Memory = []string{"scale"}, 5_000_000, cmp.Or(b.Memory, "1GiB")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := b.run(ctx)
	stop()
	command.FatalIfErrorf(err)
}

// Validate refuses sizes at which a part would measure nothing. Kong calls it.
func (b *bench) Validate() error {
	switch {
	case min(b.Customers, b.Rounds, b.Holds, b.Concurrency, b.Analyzed, b.Codes) < 1:
		return errors.New("--customers, --rounds, --holds, --concurrency, --analyzed and --codes must be at least 1")
	case min(b.Grown, b.Stored) < 1000:
		return errors.New("--grown and --stored must be at least 1000")
	case min(b.Duration, b.Round) < 100*time.Millisecond:
		return errors.New("--duration and --round must be at least 100ms")
	}
	return nil
}

func (b *bench) run(ctx context.Context) (err error) {
	if b.scratch, err = os.MkdirTemp("", "couponry-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	fmt.Printf("%d cores, %s/%s, %s; %d clients, %s for each load\n\n| Measure | Result |\n|---|---|\n",
		runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version(), clients, b.Duration)

	for _, part := range []struct {
		wanted  bool
		measure func(context.Context) error
	}{
		{b.wants("limit"), b.measureLimit},
		{b.wants("embedded") || b.wants("postgres"), b.measureStores},
		{b.wants("growth"), b.measureGrowth},
		{b.wants("scale"), b.measureScale},
		{b.wants("replay"), b.measureReplay},
		{b.wants("heavy"), b.measureHeavyReads},
		{b.wants("checkout"), b.measureCheckout},
		{b.wants("webhook"), b.measureWebhook},
		{b.wants("rabbitmq"), b.measureRabbitMQ}, // last, because RabbitMQ stays busy after its queue is deleted
	} {
		if part.wanted {
			if err := part.measure(ctx); err != nil {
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
