// Package discountfile reads a table of discounts that are running in another system.
package discountfile

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/table"
)

var schema = table.Schema{Holds: "discounts", Columns: []table.Column{
	{Name: "customer_id", Aliases: []string{"customer", "account_id", "account_code"}},
	{Name: "subscription_id", Aliases: []string{"subscription"}},
	{Name: "coupon", Aliases: []string{"coupon_id", "coupon_reference"}},
	{Name: "code", Aliases: []string{"promotion_code", "promo_code"}},
	{Name: "source_id", Aliases: []string{"discount_id"}},
	{Name: "starts_at", Aliases: []string{"start", "start_date", "started_at"}},
	{Name: "ends_at"},
	{Name: "cycles_used"},
	{Name: "balance_used"},
	{Name: "currency"},
	{Name: "units_used"},
}}

// Options supply what a file does not say about itself.
type Options struct {
	table.Options
	DateOrder table.DateOrder
	Amounts   table.Unit
	// Zone is the time zone of the times that have no offset.
	Zone domain.Zone
	// CurrencyOf is asked for the currency of a balance whose row names none. It returns zero if there is no single one.
	CurrencyOf func(domain.DiscountImport) (domain.Currency, error)
}

// A Row is one discount, with its number as a spreadsheet shows it.
type Row struct {
	Number int
	domain.DiscountImport
}

// A File holds the good rows, and what is wrong with the others.
type File struct {
	Rows     []Row
	Problems domain.Problems
	Notes    []string
}

// Read reads CSV, TSV or xlsx. It returns an error only for a problem with the whole file. Problems with
// rows are in the result.
func Read(data []byte, o Options) (file File, _ error) {
	t, err := table.Read(data, schema, o.Options)
	switch {
	case err != nil:
		return file, err
	case !t.Has("customer_id") && !t.Has("subscription_id"):
		return file, domain.Refuse(domain.Invalid, "the file needs a column customer_id or subscription_id")
	case !t.Has("coupon") && !t.Has("code"):
		return file, domain.Refuse(domain.Invalid, "the file needs a column coupon or code")
	}

	// Any one amount may show the file's decimal mark, so all amounts are observed before the first is read.
	notation, balances := t.Notation(o.Amounts), map[int]domain.Currency{}
	for record, err := range t.Records() {
		if err != nil {
			return file, err
		}
		if cell := record.Named("balance_used"); cell.Text != "" && cell.Text != "0" {
			if balances[record.Number], err = o.currency(record); err != nil {
				return file, err
			}
			if !balances[record.Number].IsZero() {
				notation.Observe(cell, balances[record.Number])
			}
		}
	}
	for record, err := range t.Records() {
		if err != nil {
			return file, err
		}
		r := o.request(record)
		if units := table.Value(record, "units_used", notation.Quantity); units.Positive() || units.Negative() {
			r.UnitsUsed = units
		}
		table.Value(record, "currency", readCurrency)
		if currency, used := balances[record.Number]; used && currency.IsZero() {
			record.Refuse("balance_used", "needs a currency: give one, or name a coupon whose balance has only one")
		} else if used {
			if _, err := notation.Unit(); err != nil {
				return file, err
			}
			amount := table.Value(record, "balance_used", func(c table.Cell) (domain.Amount, error) { return notation.Money(c, currency) })
			if amount != 0 {
				r.BalanceUsed = &domain.Amounts{currency: amount}
			}
		}
		if file.Problems = append(file.Problems, record.Problems...); len(record.Problems) == 0 {
			file.Rows = append(file.Rows, Row{record.Number, r})
		}
	}
	file.Notes = t.Notes
	return file, nil
}

func readCurrency(c table.Cell) (domain.Currency, error) { return domain.ParseCurrency(c.Text) }

func (o Options) currency(record *table.Record) (domain.Currency, error) {
	if record.Named("currency").Text != "" {
		return table.Value(record, "currency", readCurrency), nil
	}
	return o.CurrencyOf(o.request(record))
}

// request reads every cell of a row except the balance.
func (o Options) request(record *table.Record) domain.DiscountImport {
	readTime := func(c table.Cell) (domain.Moment, error) {
		t, err := c.TimeOrUnix(o.DateOrder)
		return t.In(o.Zone), err
	}
	r := domain.DiscountImport{
		CustomerID:     table.Value(record, "customer_id", table.Cell.ID),
		SubscriptionID: table.Value(record, "subscription_id", table.Cell.ID),
		Coupon:         table.Value(record, "coupon", table.Cell.ID),
		Code:           table.Value(record, "code", table.Cell.Code).String(),
		SourceID:       table.Value(record, "source_id", table.Cell.ID),
		StartsAt:       table.Value(record, "starts_at", readTime),
		EndsAt:         table.Value(record, "ends_at", readTime),
	}
	if cycles := table.Value(record, "cycles_used", table.Cell.Count); cycles != nil {
		r.CyclesUsed = *cycles
	}
	return r
}
