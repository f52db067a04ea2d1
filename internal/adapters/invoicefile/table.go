package invoicefile

import (
	"errors"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/table"
)

var schema = table.Schema{Holds: "invoices", Family: attributeHeading, Columns: []table.Column{
	{Name: "invoice_id", Aliases: []string{"invoice", "invoice_number", "invoice_no"}, Required: true},
	{Name: "currency", Aliases: []string{"currency_code"}}, {Name: "amount", Aliases: []string{"line_amount"}, Required: true},
	{Name: "customer_id", Aliases: []string{"customer", "account_id", "account_code"}}, {Name: "subscription_id", Aliases: []string{"subscription"}}, {Name: "addon_id"},
	{Name: "issued_at", Aliases: []string{"invoice_date", "issue_date"}}, {Name: "tax_inclusive"}, {Name: "tax_rounding"},
	{Name: "billing_period_start"}, {Name: "billing_period_end"}, {Name: "new_cycle"}, {Name: "replaces"},
	{Name: "coupon"}, {Name: "code", Aliases: []string{"promotion_code"}},

	{Name: "line_id"}, {Name: "description", Aliases: []string{"line_description"}}, {Name: "tax_rate"}, {Name: "taxes"}, {Name: "quantity"},
	{Name: "plan"}, {Name: "category"}, {Name: "product"}, {Name: "component"}, {Name: "metered"}, {Name: "discountable"},
	{Name: "period_start", Aliases: []string{"line_period_start"}}, {Name: "period_end", Aliases: []string{"line_period_end"}},
	{Name: "line_subscription_id"}, {Name: "subscription_period_start"}, {Name: "subscription_period_end"},
	{Name: "credits_invoice_id"}, {Name: "credits_line_id"},

	{Name: "credit_note_id"}, {Name: "reason"},
}}

// A Ledger supplies the facts that a table does not state. It is asked only if the table needs them.
type Ledger interface {
	// Zone is for times that have no offset.
	Zone() (domain.Zone, error)
	// CurrencyOf returns the currency of an invoice, or none if the ledger does not have it.
	CurrencyOf(invoiceID string) (domain.Currency, error)
}

// Options say how to read what is ambiguous in a table. All are optional.
type Options struct {
	table.Options
	Amounts   table.Unit
	DateOrder table.DateOrder
}

// A Table is a billing run with one row for each line of an invoice or a credit note.
type Table struct {
	*table.Named
	order     table.DateOrder
	numbers   *table.Notation
	documents []*document // in the order of their first rows
	byKey     map[documentKey]*document

	ledger    Ledger
	ledgerErr error
	zone      *domain.Zone
}

// A document is the rows of one invoice or credit note.
type document struct {
	documentKey
	rows     []*table.Record
	currency domain.Currency // the first that a row names
}

type documentKey struct {
	id         string
	creditNote bool
}

// ReadTable reads a whole CSV or xlsx file, because an invoice's last line may be in the file's last row.
// It returns an error only for a problem with the whole file. A problem with one invoice is in that
// invoice's entry.
func ReadTable(data []byte, options Options, ledger Ledger) (*Table, error) {
	named, err := table.Read(data, schema, options.Options)
	if err != nil {
		return nil, err
	}
	if !named.Has("currency") {
		return nil, domain.InvalidField(domain.RowField(named.Header.Number, "header"), "has no column named currency")
	}
	t := &Table{Named: named, order: options.DateOrder, numbers: named.Notation(options.Amounts), byKey: map[documentKey]*document{}, ledger: ledger}
	var previous *table.Record
	for r, err := range named.Records() {
		if err != nil {
			return nil, err
		}
		if r.Hidden {
			return nil, domain.InvalidField(domain.RowField(r.Number, "the row"), "is hidden, so it may or may not be meant to be billed; clear the filter and show all rows, or delete those that are not to be billed")
		}
		if t.add(r, previous) {
			previous = r
		}
	}
	if len(t.documents) == 0 {
		return nil, errors.New("the file has a header and no rows; a run of no invoices is written []")
	}
	t.noteInclusiveEnd()
	return t, t.learnAmounts(options.Amounts)
}

// learnAmounts finds the file's decimal mark and, unless it was given, its unit.
func (t *Table) learnAmounts(given table.Unit) error {
	for _, d := range t.documents {
		for _, r := range d.rows {
			if own := r.Named("currency").Text; !d.currency.IsZero() && (own == "" || strings.EqualFold(own, d.currency.String())) {
				t.numbers.Observe(r.Named("amount"), d.currency)
			}
		}
	}
	_, err := t.numbers.Unit()
	if err == nil && given == "" {
		t.Note("The amounts were read in major units, so 20 is 20.00.")
	}
	return err
}

// add puts a row in its invoice or credit note, and reports whether the row names one.
func (t *Table) add(r, previous *table.Record) bool {
	key := documentKey{id: table.Value(r, "invoice_id", table.Cell.ID)}
	if r.Named("credit_note_id").Text != "" {
		key = documentKey{table.Value(r, "credit_note_id", table.Cell.ID), true}
	}
	if key.id == "" {
		// The row may be a line of the invoice above it, which must not become final without it.
		if customer := r.Named("customer_id").Text; previous != nil && (customer == "" || customer == previous.Named("customer_id").Text) {
			previous.Refuse("invoice_id", "may also be meant for row %d, which has no id that can be read", r.Number)
		}
		t.documents = append(t.documents, &document{documentKey: key, rows: []*table.Record{r}})
		return false
	}
	d := t.byKey[key]
	if d == nil {
		d = &document{documentKey: key}
		t.byKey[key], t.documents = d, append(t.documents, d)
	}
	if d.rows = append(d.rows, r); d.currency.IsZero() {
		d.currency, _ = currencyIn(r.Named("currency")) // a bad one is reported with the document
	}
	return true
}

func currencyIn(c table.Cell) (domain.Currency, error) { return domain.ParseCurrency(c.Text) }

// Len is the number of entries.
func (t *Table) Len() int { return len(t.documents) }
