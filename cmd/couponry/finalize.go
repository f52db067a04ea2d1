package main

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/internal/adapters/apiclient"
)

type finalizeCommand struct {
	File          string   `arg:"" help:"Invoices and credit notes as JSON, JSON Lines, CSV or xlsx; - is standard input."`
	Amounts       string   `enum:",major,minor" default:"" placeholder:"UNIT" help:"For a table: major if it writes 49.99, minor if it writes 4999. Needed if no amount has decimals."`
	DateOrder     string   `enum:",day-first,month-first" default:"" placeholder:"ORDER" help:"For a table: day-first or month-first, for dates such as 03/04/2027."`
	Sheet         string   `placeholder:"NAME" help:"Which sheet to read, if several have invoices."`
	Column        []string `sep:"none" placeholder:"THEIRS=OURS" help:"Read a column of the table under one of our names, as in client=customer_id. May be repeated."`
	IgnoreColumns []string `placeholder:"NAME" help:"Columns of a table to pass over. An unknown one is otherwise refused."`
	clientFlags
}

func (*finalizeCommand) Help() string {
	return `Each invoice is the body of POST /v1/invoices. An entry with invoice_id and reason is a credit note, the body of POST /v1/credit-notes, and may follow its invoice in the same file. Standard output gets one line of JSON for each, in order: the priced invoice, the credit note, or its problem. A bad entry is reported with its line, the rest go on, and the exit status is 1.

A table has one row for each line, grouped by invoice_id. It needs customer_id, currency and amount, and may have the other fields of an invoice and a line, such as issued_at, line_id, description, tax_rate, period_start and period_end.

Examples:

    couponry finalize april.jsonl > priced.jsonl
    couponry finalize april.csv --amounts minor > priced.jsonl`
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
	in, err := c.input(std, file, size, remoteLedger{ctx, client})
	if err != nil {
		return err
	}
	run := billingRun{place: in.place, invoices: newRunTally("invoice"), creditNotes: newRunTally("credit note")}
	err = client.Finalize(ctx, in.entries, func(results []apiclient.Result) error {
		_ = in.bar.Clear() // it is drawn again as the file is read
		return run.report(std, results)
	})
	_ = in.bar.Close()
	if err != nil && run.entries() == 0 {
		return err
	}
	run.summarize(std.err)
	switch {
	case err != nil:
		return fmt.Errorf("the run stopped before the end of the file, and running it again is safe: %w", err)
	case run.failed > 0:
		return fmt.Errorf("%d of %d entries failed; correct them and run the file again", run.failed, run.entries())
	}
	return nil
}

// A billingRun adds up the results so far.
type billingRun struct {
	place                 string
	invoices, creditNotes *runTally
	failed                int
}

// entries counts each invoice and credit note once, and every failure.
func (run *billingRun) entries() int {
	return len(run.invoices.ids) + len(run.creditNotes.ids) + run.failed
}

func (run *billingRun) report(std streams, results []apiclient.Result) error {
	var out bytes.Buffer
	for _, result := range results {
		switch {
		case result.Invoice != nil:
			run.invoices.add(result.Sums)
			out.Write(result.Invoice)
		case result.CreditNote != nil:
			run.creditNotes.add(result.Sums)
			out.Write(result.CreditNote)
		default:
			run.failed++
			fmt.Fprintln(std.err, describeFailure(run.place, result.Failure))
			if err := wire.Encode(&out, result.Failure); err != nil {
				return err
			}
		}
	}
	_, err := out.WriteTo(std.out)
	return err
}

func describeFailure(place string, f *wire.FailedLine) string {
	where := fmt.Sprintf("%s %d", place, f.Line)
	switch {
	case f.CreditNote && f.ID != "":
		where += fmt.Sprintf(", credit note %.255q", f.ID)
	case f.CreditNote:
		where += ", a credit note"
	case f.ID != "":
		where += fmt.Sprintf(", invoice %.255q", f.ID)
	}
	return printable(fmt.Sprintf("%s: %s: %s", where, f.Code, f.Detail))
}

func (run *billingRun) summarize(w io.Writer) {
	fmt.Fprintf(w, "%d finalized, ", len(run.invoices.ids))
	if credited := len(run.creditNotes.ids); credited > 0 {
		fmt.Fprintf(w, "%d credited, ", credited)
	}
	fmt.Fprintf(w, "%d failed\n", run.failed)
	run.invoices.summarize(w)
	run.creditNotes.summarize(w)
}
