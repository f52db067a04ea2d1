package console

import (
	"cmp"
	"fmt"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// The kinds of line that the form offers, besides an ordinary charge.
const (
	meteredLine  = "metered"
	excludedLine = "excluded"
)

// A typedLine is a line of the invoice, as typed.
type typedLine struct {
	ID, Amount, TaxRate                                string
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

type tryData struct {
	Lines []lineRow
	Quote *waterfall
	// UnknownSubscription is the subscription's id, if the ledger does not know it. The API allows that, but in
	// this form it is probably a typing mistake.
	UnknownSubscription string
}

// Spare is an extra blank row, for browsers that cannot run the script that adds rows.
func (tryData) Spare() lineRow { return lineRow{form: newForm(nil)} }

// lines returns the rows that are not blank, and at least one.
func (f *form) lines() (rows []lineRow) {
	for i := range f.values["line.amount"] {
		at := func(name string) string { return f.item("line."+name, i) }
		line := typedLine{
			at("id"), at("amount"), at("tax_rate"),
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
		Period:   r.form.period(r.path("period"), r.FirstDay, r.LastDay),
		Credits:  credits,
	}
}

func (f *form) quote() domain.QuoteRequest {
	bill := domain.Bill{
		CustomerID: f.text("customer_id"), SubscriptionID: f.text("subscription_id"), Plan: f.text("plan"),
		Currency: read(f, "currency", domain.ParseCurrency), TaxInclusive: f.checked("tax_inclusive"),
		TaxRounding:   domain.TaxRounding(f.text("tax_rounding")),
		BillingPeriod: f.period("billing_period", f.text("billing_period.start"), f.text("billing_period.end")),
	}
	for _, row := range f.lines() {
		bill.Lines = append(bill.Lines, row.line(bill.Currency))
	}
	for _, code := range f.list("codes") {
		bill.OneOffs = append(bill.OneOffs, domain.OneOff{Claim: domain.Claim{Code: code}})
	}
	for _, coupon := range f.list("coupons") {
		bill.OneOffs = append(bill.OneOffs, domain.OneOff{Claim: domain.Claim{Coupon: coupon}})
	}
	return domain.QuoteRequest{Bill: bill, IssuedAt: f.date("issued_at")}
}

func tryPage(v *visit) error {
	v.Form.suggest("currency", "EUR")
	return v.render("try", tryData{Lines: v.Form.lines()})
}

func tryInvoice(v *visit) error {
	request := v.Form.quote()
	if err := v.Form.check(request); err != nil {
		return err
	}
	answer, err := v.service.Quote(v.ctx, v.caller, request)
	if err != nil {
		return err
	}
	var unread error
	explanation := domain.ExplainInvoice(answer.Value, domain.NullTime{}, func(id string) domain.Coupon {
		coupon, err := v.Coupon(id)
		unread = cmp.Or(unread, err)
		return coupon.Coupon
	})
	if unread != nil {
		return unread
	}
	page := tryData{Lines: v.Form.lines(), Quote: new(newWaterfall(projections.InvoiceDetails{Invoice: answer.Value}, explanation))}
	if id := request.SubscriptionID; id != "" {
		if _, err := v.service.Subscription(v.ctx, v.caller, id); domain.CodeOf(err) == domain.NotFound {
			page.UnknownSubscription = id
		} else if err != nil {
			return err
		}
	}
	return v.render("try", page)
}
