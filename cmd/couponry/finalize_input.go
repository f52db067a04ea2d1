package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/schollz/progressbar/v3"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/apiclient"
	"github.com/couponry/couponry/internal/adapters/invoicefile"
	"github.com/couponry/couponry/internal/adapters/table"
)

// A runInput holds the entries of a billing run, and a progress bar that advances as they are read.
type runInput struct {
	entries iter.Seq2[invoicefile.Entry, error]
	bar     *progressbar.ProgressBar
	place   string // what an entry's number counts: "line" or "row"
}

// input opens the run's file. JSON is streamed, and a table is read whole.
func (c *finalizeCommand) input(std streams, file io.Reader, size int64, ledger invoicefile.Ledger) (runInput, error) {
	in := bufio.NewReaderSize(file, 16<<10)
	if !invoicefile.IsTable(in) {
		if len(c.Column) > 0 {
			return runInput{}, errors.New("--column renames the columns of a table, and this file is JSON")
		}
		bar := newLogBar(std, "finalizing", size, true)
		if size < 0 {
			bar.ChangeMax64(size)
		}
		return runInput{invoicefile.Read(meteredFile{in, bar}), bar, "line"}, nil
	}
	data, err := readWhole(in, c.File)
	if err != nil {
		return runInput{}, err
	}
	run, err := invoicefile.ReadTable(data, invoicefile.Options{
		Options: table.Options{Sheet: c.Sheet, IgnoreColumns: c.IgnoreColumns, Columns: c.Column},
		Amounts: table.Unit(c.Amounts), DateOrder: table.DateOrder(c.DateOrder),
	}, ledger)
	if printProblems(std, err) {
		return runInput{}, errors.New("nothing was finalized; correct the above, or see the options in couponry finalize --help")
	} else if err != nil {
		return runInput{}, err
	}
	for _, note := range run.Notes {
		fmt.Fprintln(std.err, printable(note))
	}
	bar := newLogBar(std, "finalizing", int64(run.Len()), false)
	entries := func(yield func(invoicefile.Entry, error) bool) {
		for entry, err := range run.Entries() {
			if _ = bar.Add(1); !yield(entry, err) { // a failure to draw the bar does not matter
				return
			}
		}
	}
	return runInput{entries, bar, "row"}, nil
}

// A remoteLedger asks the service for the facts that a table does not give.
type remoteLedger struct {
	ctx    context.Context
	client *apiclient.Client
}

func (l remoteLedger) Zone() (domain.Zone, error) { return l.client.Zone(l.ctx) }

func (l remoteLedger) CurrencyOf(invoiceID string) (domain.Currency, error) {
	return l.client.CurrencyOf(l.ctx, invoiceID)
}
