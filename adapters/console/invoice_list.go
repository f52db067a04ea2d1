package console

import (
	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// invoiceQuery reads the filters. Both days are included, and the API's end is exclusive.
func (f *form) invoiceQuery() (projections.InvoiceQuery, error) {
	query := projections.InvoiceQuery{CustomerID: f.text("customer_id"), SubscriptionID: f.text("subscription_id"), Coupon: f.text("coupon")}
	query.From = read(f, "from", domain.ParseDate)
	if last := read(f, "to", domain.ParseDate); last != 0 {
		if query.To = last + 1; last < query.From {
			f.problems.Add("to", "must not be before the first day")
		}
	}
	return query, f.problems.Err()
}

func invoicesPage(v *visit) error {
	query, err := v.Form.invoiceQuery()
	if err != nil {
		return showRefusedInvoices(v, err)
	}
	query.Paging = v.paging()
	answer, err := v.service.Invoices(v.ctx, v.caller, query)
	if err != nil {
		return showRefusedInvoices(v, err)
	}
	return v.render("invoices", answer.Value)
}

func downloadInvoices(v *visit) error {
	query, err := v.Form.invoiceQuery()
	if err == nil {
		query.Limit = new(int64(projections.MaxPageSize))
		err = download(v, "invoices.csv", wire.InvoiceColumns(), func(after string) (projections.Page[projections.InvoiceDetails], error) {
			query.After = after
			answer, err := v.service.Invoices(v.ctx, v.caller, query)
			return answer.Value, err
		})
	}
	if err != nil && !v.begun {
		return showRefusedInvoices(v, err)
	}
	return err
}

// showRefusedInvoices marks the filter that is at fault, and passes on any other error.
func showRefusedInvoices(v *visit, err error) error {
	if code := domain.CodeOf(err); code != domain.Invalid && code != domain.NotFound {
		return err
	}
	v.refused(blame(err, "coupon", domain.NotFound))
	return v.render("invoices", projections.Page[projections.InvoiceDetails]{})
}
