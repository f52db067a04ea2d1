package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/shopspring/decimal"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/apiclient"
	"github.com/couponry/couponry/internal/invoicefile"
)

type finalizeCommand struct {
	File string `arg:"" help:"Invoices as a JSON array, JSON Lines or objects one after another; - is standard input."`
	clientFlags
}

func (*finalizeCommand) Help() string {
	return `Each invoice is the body of POST /v1/invoices. Standard output gets one line of JSON for each, in order: the priced invoice, or its problem. A bad invoice is reported with its line, the rest go on, and the exit status is 1.

Example:

    couponry finalize april.jsonl > priced.jsonl`
}

func (c *finalizeCommand) Run(ctx context.Context, std streams) error {
	file, size, err := openInput(c.File)
	if err != nil {
		return err
	}
	defer file.Close()
	client, err := c.client(std)
	if err != nil {
		return err
	}
	bar := newLogBar(std, "finalizing", size, true)
	if size < 0 {
		bar.ChangeMax64(size)
	}
	run := billingRun{finalized: map[string]bool{}, totals: map[domain.Currency]*runTotals{}}
	err = client.Finalize(ctx, invoicefile.Read(meteredFile{file, bar}), func(results []apiclient.Result) error {
		_ = bar.Clear() // it is drawn again as the file is read
		return run.report(std, results)
	})
	_ = bar.Close()
	if err != nil && len(run.finalized)+run.failed == 0 {
		return err
	}
	run.summarize(std.err)
	switch {
	case err != nil:
		return fmt.Errorf("the run stopped before the end of the file, and running it again is safe: %w", err)
	case run.failed > 0:
		return fmt.Errorf("%d of %d invoices failed; correct them and run the file again", run.failed, run.failed+len(run.finalized))
	}
	return nil
}

// A billingRun adds up the results so far.
type billingRun struct {
	finalized map[string]bool // by invoice id
	repeated  int             // entries whose invoice came earlier in the file
	failed    int
	totals    map[domain.Currency]*runTotals
}

type runTotals struct {
	invoices int
	// sums are of subtotals, discounts, taxes and totals. Enough invoices would overflow an int64.
	sums [4]decimal.Decimal
}

func (run *billingRun) report(std streams, results []apiclient.Result) error {
	var out bytes.Buffer
	for _, result := range results {
		if result.Failure == nil {
			run.add(result.Sums)
			out.Write(result.Invoice)
			continue
		}
		run.failed++
		fmt.Fprintln(std.err, describeFailure(result.Failure))
		if err := wire.Encode(&out, result.Failure); err != nil {
			return err
		}
	}
	_, err := out.WriteTo(std.out)
	return err
}

func describeFailure(f *wire.FailedLine) string {
	where := fmt.Sprintf("line %d", f.Line)
	if f.ID != "" {
		where += fmt.Sprintf(", invoice %.255q", f.ID)
	}
	return printable(fmt.Sprintf("%s: %s: %s", where, f.Code, f.Detail))
}

func (run *billingRun) add(invoice apiclient.Sums) {
	if run.finalized[invoice.ID] {
		run.repeated++
		return
	}
	run.finalized[invoice.ID] = true
	totals := run.totals[invoice.Currency]
	if totals == nil {
		totals = new(runTotals)
		run.totals[invoice.Currency] = totals
	}
	totals.invoices++
	for i, amount := range []domain.Amount{invoice.Subtotal, invoice.DiscountTotal, invoice.TaxTotal, invoice.Total} {
		totals.sums[i] = totals.sums[i].Add(decimal.New(int64(amount), -invoice.Currency.Digits()))
	}
}

func (run *billingRun) summarize(w io.Writer) {
	fmt.Fprintf(w, "%d finalized, %d failed\n", len(run.finalized), run.failed)
	if run.repeated > 0 {
		fmt.Fprintf(w, "%d more repeated an earlier invoice of the file, which is counted once\n", run.repeated)
	}
	if len(run.finalized) == 0 {
		return
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	defer table.Flush()
	fmt.Fprintln(table, "currency\tinvoices\tsubtotal\tdiscount\ttax\ttotal\t")
	byCode := func(a, b domain.Currency) int { return strings.Compare(a.String(), b.String()) }
	for _, currency := range slices.SortedFunc(maps.Keys(run.totals), byCode) {
		fmt.Fprintf(table, "%s\t%d\t", currency, run.totals[currency].invoices)
		for _, sum := range run.totals[currency].sums {
			fmt.Fprintf(table, "%s\t", sum.StringFixed(currency.Digits()))
		}
		fmt.Fprintln(table)
	}
}
