package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strconv"
	"strings"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/codefile"
)

type importCommand struct {
	File          string   `arg:"" help:"CSV, TSV, xlsx, or one code to a line; - is standard input."`
	Coupon        string   `required:"" placeholder:"COUPON" help:"The coupon's id or reference."`
	DryRun        bool     `help:"Check the file and count, but write nothing."`
	DateOrder     string   `enum:",day-first,month-first" default:"" placeholder:"ORDER" help:"day-first or month-first, for dates such as 03/04/2027."`
	Sheet         string   `placeholder:"NAME" help:"Which sheet to read, if several have codes."`
	IgnoreColumns []string `placeholder:"NAME" help:"Columns to pass over. An unknown one is otherwise refused."`
	clientFlags
}

func (*importCommand) Help() string {
	return `The columns are code and, if wanted, max_attachments, customer_id, starts_at and expires_at. The whole file is checked before anything is written, and importing it again adds nothing.

Example:

    couponry codes import partners.xlsx --coupon SPRING --dry-run`
}

func (c *importCommand) Run(ctx context.Context, std streams) error {
	data, err := c.readFile()
	if err != nil {
		return err
	}
	client, err := c.client(std)
	if err != nil {
		return err
	}
	result, err := client.ImportCodes(ctx, data, url.Values{
		"coupon": {c.Coupon}, "dry_run": {strconv.FormatBool(c.DryRun)},
		"date_order": {c.DateOrder}, "sheet": {c.Sheet}, "ignore_columns": {strings.Join(c.IgnoreColumns, ",")},
	})
	if refusal, ok := errors.AsType[*domain.Refusal](err); ok && len(refusal.Fields) > 0 {
		for _, problem := range refusal.Fields {
			fmt.Fprintln(std.err, printable(problem.Field+" "+problem.Message))
		}
		return errors.New("nothing was imported; correct the above, or see the options in couponry codes import --help")
	} else if err != nil {
		return err
	}
	return c.print(std, result)
}

func (c *importCommand) readFile() ([]byte, error) {
	file, _, err := openInput(c.File)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, codefile.MaxSize+1))
	if len(data) > codefile.MaxSize {
		return nil, fmt.Errorf("%s is over the limit of %d MiB; split it", c.File, codefile.MaxSize>>20)
	}
	return data, err
}

func (*importCommand) print(std streams, result wire.ImportResult) error {
	for _, note := range result.Notes {
		fmt.Fprintln(std.err, printable(note))
	}
	if result.Differing > 0 {
		fmt.Fprintf(std.err, "Existing codes whose limits are not the file's were left as they are: %d.\n", result.Differing)
	}
	format := "%d created, %d already there\n"
	if result.DryRun {
		format = "%d would be created, %d already there; dry run, nothing was written\n"
	}
	_, err := fmt.Fprintf(std.out, format, result.Created, result.Existing)
	return err
}
