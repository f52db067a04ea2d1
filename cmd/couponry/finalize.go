package main

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/internal/apiclient"
	"github.com/couponry/couponry/internal/invoicefile"
)

type finalizeCommand struct {
	File string `arg:"" help:"Invoices and credit notes as a JSON array, JSON Lines or objects one after another; - is standard input."`
	clientFlags
}

func (*finalizeCommand) Help() string {
	return `Each invoice is the body of POST /v1/invoices. An entry with invoice_id and reason is a credit note, the body of POST /v1/credit-notes, and may follow its invoice in the same file. Standard output gets one line of JSON for each, in order: the priced invoice, the credit note, or its problem. A bad entry is reported with its line, the rest go on, and the exit status is 1.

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
	run := billingRun{invoices: newRunTally("invoice"), creditNotes: newRunTally("credit note")}
	err = client.Finalize(ctx, invoicefile.Read(meteredFile{file, bar}), func(results []apiclient.Result) error {
		_ = bar.Clear() // it is drawn again as the file is read
		return run.report(std, results)
	})
	_ = bar.Close()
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
			fmt.Fprintln(std.err, describeFailure(result.Failure))
			if err := wire.Encode(&out, result.Failure); err != nil {
				return err
			}
		}
	}
	_, err := out.WriteTo(std.out)
	return err
}

func describeFailure(f *wire.FailedLine) string {
	where := fmt.Sprintf("line %d", f.Line)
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
