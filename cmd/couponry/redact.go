package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/couponry/couponry/adapters/exportfile"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

// maxRedactionTries is how often new random ids are drawn. Discounts that were imported in the same
// microsecond are ordered by their ids, so one draw may change their order and fail the check.
const maxRedactionTries = 20

type redactCommand struct {
	File     string   `arg:"" help:"An export, which may be gzipped; - is standard input."`
	Customer []string `sep:"none" env:"-" placeholder:"ID" help:"A customer's id, to replace everywhere by a random one. May be repeated."`
	Text     []string `sep:"none" env:"-" placeholder:"TEXT" help:"A name or other text, to replace in ids, reasons, descriptions, attributes and metadata. May be repeated."`
	memoryFlag
}

// Run prints nothing until the whole result has passed verification.
func (c *redactCommand) Run(ctx context.Context, std streams) (err error) {
	if len(c.Customer)+len(c.Text) == 0 {
		return errors.New("give --customer, --text or both; see couponry redact --help")
	}
	draft, err := os.CreateTemp("", "couponry-")
	if err != nil {
		return fmt.Errorf("making room for the result; set TMPDIR to a writable folder: %w", err)
	}
	defer func() { err = errors.Join(err, draft.Close(), os.Remove(draft.Name())) }()

	var result commands.Redacted
	if err := withExport(c.File, func(in exportInput) (err error) {
		result, err = c.redactAndVerify(ctx, std, in.unpacked(), draft)
		return err
	}); err != nil {
		return fmt.Errorf("nothing was written: %w", err)
	}
	if _, err := io.Copy(std.out, io.NewSectionReader(draft, 0, math.MaxInt64)); err != nil {
		return fmt.Errorf("the redacted export is incomplete: %w", err)
	}
	fmt.Fprint(std.err, describeRedaction(result))
	return nil
}

func (c *redactCommand) redactAndVerify(ctx context.Context, std streams, in exportInput, draft *os.File) (commands.Redacted, error) {
	for try := 1; ; try++ {
		result, out, err := c.redact(ctx, std, in, draft)
		if err != nil {
			return result, withoutQuotes(err)
		}
		err = c.verify(ctx, std, out)
		if _, atFault := errors.AsType[*journal.Fault](err); !atFault {
			return result, err
		}
		if try == 1 {
			if err := c.verify(ctx, std, in); err != nil {
				return result, withoutQuotes(err)
			}
		}
		if result.Imports == 0 || try == maxRedactionTries {
			return result, fmt.Errorf("the rules would decide the redacted ledger differently; give a longer --text: %w", err)
		}
	}
}

// redact replaces what the draft holds with a redacted export.
func (c *redactCommand) redact(ctx context.Context, std streams, in exportInput, draft *os.File) (result commands.Redacted, out exportInput, err error) {
	if err := draft.Truncate(0); err != nil {
		return result, out, err
	}
	file := exportfile.NewWriter(io.NewOffsetWriter(draft, 0))
	result, err = commands.Redact(ctx, commands.Redaction{Customers: c.Customer, Texts: c.Text, Read: func(use func(commands.ExportSource) error) error {
		return in.read(std, "redacting", func(log *exportfile.Reader) error { return use(log) })
	}}, file)
	if err == nil {
		err = file.Flush()
	}
	return result, exportInput{file: draft, size: size(draft.Name())}, err
}

func (c *redactCommand) verify(ctx context.Context, std streams, in exportInput) error {
	return in.read(std, "verifying", func(file *exportfile.Reader) error {
		_, err := c.verifyOnScratch(ctx, nil, commands.Verification{Log: file, Until: math.MaxInt64})
		return err
	})
}

// withoutQuotes hides the detail of a fault in the export that was read, because that may quote what is to be removed.
func withoutQuotes(err error) error {
	if fault, ok := errors.AsType[*journal.Fault](err); ok {
		return fmt.Errorf("the export does not pass its check at event %d; couponry verify --file says why", fault.Position)
	}
	return err
}

func describeRedaction(r commands.Redacted) string {
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "%-9s %s\n", label, fmt.Sprintf(format, args...))
	}
	line("changed", "%d of %s; the result passes verify", r.EventsChanged, countOf(r.Head.Position-1, "event"))
	line("replaced", "%s", countsByName(r.Replaced))
	for _, id := range r.NewIDs {
		line("new id", "%s", id)
	}
	for _, number := range r.TextsNotFound {
		line("warning", "--text number %d replaced nothing", number)
	}
	if r.OtherCustomers > 0 {
		line("warning", "a --text also changed the id of %s", countOf(r.OtherCustomers, "other customer"))
	}
	if len(r.Left) > 0 {
		line("warning", "left what seems to be part of another id, word or number, in: %s", countsByName(r.Left))
	}
	line("old head", "%s", r.OldHead)
	line("head", "%s", r.Head)
	return text.String()
}

func countsByName(counts map[string]int64) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%s (%d)", name, counts[name]))
	}
	return strings.Join(parts, ", ")
}
