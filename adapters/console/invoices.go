package console

import (
	"github.com/shopspring/decimal"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

func invoicesPage(v *visit) error {
	answer, err := v.service.Invoices(v.ctx, v.caller, projections.InvoiceQuery{
		CustomerID: v.Form.text("customer_id"), SubscriptionID: v.Form.text("subscription_id"), Paging: v.paging(),
	})
	if err != nil {
		return err
	}
	return v.render("invoices", answer.Value)
}

func invoicePage(v *visit) error {
	invoice, err := v.service.Invoice(v.ctx, v.caller, v.r.PathValue("id"))
	if err != nil {
		return err
	}
	explanation, err := v.service.ExplainInvoice(v.ctx, v.caller, invoice.Value.ID)
	if err != nil {
		return err
	}
	return v.render("invoice", newWaterfall(invoice.Value.Invoice, explanation.Value))
}

// A waterfall draws an explanation as bars that lead from the subtotal to the total.
type waterfall struct {
	Invoice domain.Invoice
	domain.Explanation
	SubtotalBar, TaxBar, TotalBar barPosition
	StepBars                      []waterfallStep
}

type waterfallStep struct {
	domain.ExplainedStep
	Bar barPosition
}

// A barPosition is the position of a bar, in percent of the drawing's width.
type barPosition struct{ X, Width decimal.Decimal }

func newWaterfall(invoice domain.Invoice, x domain.Explanation) waterfall {
	whole := decimal.NewFromInt(int64(max(x.Subtotal, x.Total, 1)))
	at := func(amount domain.Amount) decimal.Decimal {
		return decimal.NewFromInt(int64(max(amount, 0))).Mul(hundred).DivRound(whole, 2)
	}
	between := func(a, b domain.Amount) barPosition { return barPosition{at(min(a, b)), at(a).Sub(at(b)).Abs()} }

	w := waterfall{Invoice: invoice, Explanation: x, SubtotalBar: between(0, x.Subtotal), TotalBar: between(0, x.Total)}
	left := x.Subtotal
	for _, step := range x.Steps {
		w.StepBars = append(w.StepBars, waterfallStep{step, between(left-step.Amount, left)})
		left -= step.Amount
	}
	if w.TaxBar = between(left, x.Total); invoice.TaxInclusive {
		w.TaxBar = between(left-x.TaxTotal, left)
	}
	return w
}
