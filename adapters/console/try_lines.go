package console

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/couponry/couponry/domain"
)

// The kinds of line that the form offers, besides an ordinary charge.
const (
	meteredLine  = "metered"
	excludedLine = "excluded"
)

// A typedLine is a line of the invoice, as typed.
type typedLine struct {
	ID, Amount, TaxRate, Taxes                         string
	Kind, Quantity, Plan, Category, Product, Component string
	FirstDay, LastDay, CreditedInvoice, CreditedLine   string
}

// A lineRow is a typed line with the controls that show it.
type lineRow struct {
	typedLine
	form  *form
	index int
}

// Field is a control of the row, marked if the request's field of that name was refused.
func (r lineRow) Field(name, label, value string) field {
	return field{Name: "line." + name, Label: label, Value: value, Type: "text", Problem: r.form.Problem(r.path(name))}
}

func (r lineRow) path(name string) string { return fmt.Sprintf("lines[%d].%s", r.index, name) }

// Timed reports whether the folded fields of the period and the proration hold anything.
func (r lineRow) Timed() bool { return r.FirstDay+r.LastDay+r.CreditedInvoice+r.CreditedLine != "" }

// Detailed reports whether the other folded fields hold anything.
func (r lineRow) Detailed() bool {
	return r.Kind+r.Quantity+r.Plan+r.Category+r.Product+r.Component != ""
}

// lines returns the rows that are not blank, and at least one.
func (f *form) lines() (rows []lineRow) {
	for i := range f.values["line.amount"] {
		at := func(name string) string { return f.item("line."+name, i) }
		line := typedLine{
			at("id"), at("amount"), at("tax_rate"), at("taxes"),
			at("kind"), at("quantity"), at("plan"), at("category"), at("product"), at("component"),
			at("period.start"), at("period.end"), at("credits.invoice_id"), at("credits.line_id"),
		}
		if line != (typedLine{}) {
			rows = append(rows, lineRow{line, f, len(rows)})
		}
	}
	if len(rows) == 0 {
		return []lineRow{{form: f}}
	}
	return rows
}

func (r lineRow) line(currency domain.Currency) domain.Line {
	if r.Amount == "" {
		r.form.problems.Add(r.path("amount"), "is required")
	}
	var credits *domain.LineRef
	if r.CreditedInvoice+r.CreditedLine != "" {
		credits = &domain.LineRef{InvoiceID: r.CreditedInvoice, LineID: r.CreditedLine}
	}
	return domain.Line{
		ID:   cmp.Or(r.ID, fmt.Sprint(r.index+1)),
		Plan: r.Plan, Category: r.Category, Product: r.Product, Component: r.Component,
		Metered: r.Kind == meteredLine, Discountable: new(r.Kind != excludedLine),
		Amount:   readText(r.form, r.path("amount"), r.Amount, func(text string) (domain.Amount, error) { return parseMoney(text, currency) }),
		Quantity: readText(r.form, r.path("quantity"), r.Quantity, parseQuantity),
		TaxRate:  readText(r.form, r.path("tax_rate"), r.TaxRate, percentage(domain.ParseDecimal)),
		Taxes:    readText(r.form, r.path("taxes"), r.Taxes, parseTaxes),
		Period:   r.form.period(r.path("period"), r.FirstDay, r.LastDay),
		Credits:  credits,
	}
}

// parseTaxes reads names and rates, such as "GST 5 + QST 9.975". A comma cannot separate them, because a rate may have one.
func parseTaxes(text string) (*[]domain.Tax, error) {
	var taxes []domain.Tax
	for typed := range strings.SplitSeq(text, "+") {
		words := strings.Fields(withoutPercentSign(strings.TrimSpace(typed)))
		last := len(words) - 1
		if last < 1 || strings.ContainsAny(strings.Join(words[:last], ""), ",;") {
			return nil, errors.New("must give each tax a name and a rate, with + between the taxes")
		}
		rate, err := percentage(domain.ParseDecimal)(words[last])
		if err != nil {
			return nil, fmt.Errorf("the rate %q %w", words[last], err)
		}
		taxes = append(taxes, domain.Tax{Name: strings.Join(words[:last], " "), Rate: rate})
	}
	return &taxes, nil
}
