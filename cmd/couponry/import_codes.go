package main

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/couponry/couponry/adapters/wire"
)

type importCommand struct {
	File           string   `arg:"" help:"CSV, TSV, xlsx, or one code to a line; - is standard input."`
	Coupon         string   `required:"" placeholder:"COUPON" help:"The coupon's id or reference."`
	DryRun         bool     `help:"Check the file and count, but write nothing."`
	DateOrder      string   `enum:",day-first,month-first" default:"" placeholder:"ORDER" help:"day-first or month-first, for dates such as 03/04/2027."`
	Sheet          string   `placeholder:"NAME" help:"Which sheet to read, if several have codes."`
	Column         []string `sep:"none" placeholder:"THEIRS=OURS" help:"Read a column of the file under one of our names, as in voucher=code. May be repeated."`
	IgnoreColumns  []string `placeholder:"NAME" help:"Columns to pass over. An unknown one is otherwise refused."`
	MaxAttachments *int64   `placeholder:"N" help:"The limit of each row that states none. The uses that the row reports count against it."`
	Where          []string `sep:"none" placeholder:"COLUMN=VALUE" help:"Read only these rows, as for a file that holds several coupons. If repeated, all must hold."`
	clientFlags
}

func (*importCommand) Help() string {
	return `The columns are code and, if wanted, max_attachments, customer_id, starts_at and expires_at. An export from Shopify, Recurly, Chargebee, Stripe, Talon.One, Magento, Voucherify or WooCommerce is read as it is, and each code keeps the uses that it had left. The whole file is checked before anything is written, and importing it again adds nothing.

Example:

    couponry codes import partners.xlsx --coupon SPRING --dry-run`
}

func (c *importCommand) Run(ctx context.Context, std streams) error {
	data, err := readTable(c.File)
	if err != nil {
		return err
	}
	client, err := c.client(std)
	if err != nil {
		return err
	}
	parameters := url.Values{
		"coupon": {c.Coupon}, "dry_run": {strconv.FormatBool(c.DryRun)},
		"date_order": {c.DateOrder}, "sheet": {c.Sheet}, "ignore_columns": {strings.Join(c.IgnoreColumns, ",")},
	}
	if c.MaxAttachments != nil {
		parameters.Set("max_attachments", strconv.FormatInt(*c.MaxAttachments, 10))
	}
	if len(c.Column) > 0 {
		parameters["column"] = c.Column
	}
	if len(c.Where) > 0 {
		parameters.Set("where", strings.Join(c.Where, "\n"))
	}
	result, err := client.ImportCodes(ctx, data, parameters)
	if printProblems(std, err) {
		return errors.New("nothing was imported; correct the above, or see the options in couponry codes import --help")
	} else if err != nil {
		return err
	}
	return c.print(std, result)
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
