package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/couponry/couponry/cmd/internal/discountfile"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/apiclient"
	"github.com/couponry/couponry/internal/adapters/table"
)

type importDiscountsCommand struct {
	File          string   `arg:"" help:"CSV, TSV or xlsx; - is standard input."`
	DryRun        bool     `help:"Check every row and count, but write nothing."`
	Amounts       string   `enum:",major,minor" default:"" placeholder:"UNIT" help:"major (49.99) or minor (4999), if balance_used does not show which."`
	DateOrder     string   `enum:",day-first,month-first" default:"" placeholder:"ORDER" help:"day-first or month-first, for dates such as 03/04/2027."`
	Sheet         string   `placeholder:"NAME" help:"Which sheet to read, if several have discounts."`
	Column        []string `sep:"none" placeholder:"THEIRS=OURS" help:"Read a column of the file under one of our names, as in client=customer_id. May be repeated."`
	IgnoreColumns []string `placeholder:"NAME" help:"Columns to pass over. An unknown one is otherwise refused."`
	clientFlags
}

func (*importDiscountsCommand) Help() string {
	return `The columns are customer_id or subscription_id, coupon or code and, if wanted, starts_at, ends_at, cycles_used, units_used, balance_used, currency and source_id. The coupon may have expired or filled up, so this needs an admin key. Every row is checked before anything is written, and importing the file again adds nothing.

Example:

    couponry discounts import running.csv --dry-run`
}

func (c *importDiscountsCommand) Run(ctx context.Context, std streams) error {
	data, err := readTable(c.File)
	if err != nil {
		return err
	}
	client, err := c.client(std)
	if err != nil {
		return err
	}
	zone, err := client.Zone(ctx)
	if err != nil {
		return err
	}
	file, err := discountfile.Read(data, discountfile.Options{
		Options:   table.Options{Sheet: c.Sheet, IgnoreColumns: c.IgnoreColumns, Columns: c.Column},
		DateOrder: table.DateOrder(c.DateOrder), Amounts: table.Unit(c.Amounts), Zone: zone,
		CurrencyOf: func(r domain.DiscountImport) (domain.Currency, error) { return onlyCurrency(ctx, client, r) },
	})
	if err != nil {
		return err
	}
	for _, note := range file.Notes {
		fmt.Fprintln(std.err, printable(note))
	}
	for _, problem := range file.Problems {
		fmt.Fprintln(std.err, printable(problem.Field+" "+problem.Message))
	}

	counts, err := sendDiscounts(ctx, std, client, file.Rows, true)
	switch {
	case err != nil:
		return err
	case counts.refused+len(file.Problems) > 0:
		return errors.New("nothing was imported; correct the above, or see the options in couponry discounts import --help")
	case c.DryRun:
		_, err := fmt.Fprintf(std.out, "%d would be attached, %d already there; dry run, nothing was written\n", counts.attached, counts.existing)
		return err
	}
	counts, err = sendDiscounts(ctx, std, client, file.Rows, false)
	fmt.Fprintf(std.out, "%d attached, %d already there\n", counts.attached, counts.existing)
	if err == nil && counts.refused > 0 {
		err = fmt.Errorf("%d of the rows failed; correct them and import the file again", counts.refused)
	}
	return err
}

type discountCounts struct{ attached, existing, refused int }

// sendDiscounts imports or checks each row in turn, and prints what is wrong with any.
func sendDiscounts(ctx context.Context, std streams, client *apiclient.Client, rows []discountfile.Row, dryRun bool) (counts discountCounts, _ error) {
	doing := "importing"
	if dryRun {
		doing = "checking"
	}
	progress := newCounter(std)
	earlier := newEarlierRows(client)
	for i, row := range rows {
		answer, err := client.ImportDiscount(ctx, row.DiscountImport, dryRun)
		d := answer.Discount
		if err == nil {
			err = earlier.add(ctx, row, answer)
		}
		switch {
		case apiclient.RefusedAlone(err):
			counts.refused++
			fmt.Fprintf(std.err, "row %d: %s\n", row.Number, printable(err.Error()))
		case err != nil:
			return counts, fmt.Errorf("stopped at row %d: %w", row.Number, err)
		case answer.Existing:
			counts.existing++
		default:
			counts.attached++
			if dryRun && !d.ActiveAt(d.AttachedAt) {
				fmt.Fprintf(std.err, "The discount in row %d ended at %s, so only invoices dated before then get it.\n", row.Number, d.EndsAt)
			}
		}
		progress.show("%s: %d of %d rows", doing, i+1, len(rows))
	}
	return counts, nil
}

// onlyCurrency returns the currency of a discount's coupon, or zero unless it has exactly one.
func onlyCurrency(ctx context.Context, client *apiclient.Client, r domain.DiscountImport) (none domain.Currency, _ error) {
	if r.Coupon == "" && r.Code != "" {
		code, _, err := apiclient.Find[domain.PromotionCode](ctx, client, apiclient.Path("promotion-codes", r.Code))
		if err != nil {
			return none, err
		}
		r.Coupon = code.CouponID
	}
	if r.Coupon == "" {
		return none, nil
	}
	coupon, _, err := apiclient.Find[domain.Coupon](ctx, client, apiclient.Path("coupons", r.Coupon))
	if currencies := coupon.Offer.Amounts.Currencies(); len(currencies) == 1 {
		return currencies[0], err
	}
	return none, err
}
