package httpapi

import (
	"net/http"
	"reflect"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

type invoiceQuery struct {
	projections.InvoiceQuery
	formatQuery
}

func invoiceRoutes(s *commands.Service) []route {
	return []route{
		creating("POST /v1/invoices", "finalizeInvoice", "Finalize an invoice; a repeat gets the first answer", usecase.FinalizeInvoice, shown(plain(s.FinalizeInvoice), wire.InvoiceOf)).orRepeating().withOwnID(),
		batchRoute(),
		on("POST /v1/quotes", "quoteInvoice", "Price an invoice without recording it", usecase.Quote, shown(plain(s.Quote), wire.QuoteOf)),
		{
			method: http.MethodGet, path: "/v1/invoices", id: "listInvoices", needs: usecase.Invoices,
			summary: "List invoices, by date, coupon, customer or subscription",
			query:   reflect.TypeFor[invoiceQuery](), answer: reflect.TypeFor[projections.Page[wire.Invoice]](), answerTypes: []string{csvType},
			serve: listInvoices,
		},
		on("GET /v1/invoices/{id}", "getInvoice", "Get an invoice", usecase.Invoice, shown(byID(s.Invoice), wire.InvoiceOf)),
		on("GET /v1/invoices/{id}/explanation", "explainInvoice", "Say why an invoice got its discounts, step by step", usecase.ExplainInvoice, byID(s.ExplainInvoice)),
		on("POST /v1/invoices/{id}/void", "voidInvoice", "Void an invoice and give back what it took", usecase.VoidInvoice, shown(named(s.VoidInvoiceWithReason), wire.InvoiceOf)),
		creating("POST /v1/invoices/{id}/add-code", "addForgottenCode", "Replace an invoice by a copy that has one more code", usecase.AddForgottenCode, shown(named(s.AddForgottenCode), wire.InvoiceOf)).orRepeating(),
	}
}

func listInvoices(c *call) error {
	q, err := queryOf[invoiceQuery](c)
	if err != nil {
		return err
	}
	fetch := func() (commands.Answer[projections.Page[projections.InvoiceDetails]], error) {
		return c.service.Invoices(c.ctx, c.caller, q.InvoiceQuery)
	}
	if q.wantsCSV(c) {
		q.Limit = new(int64(projections.MaxPageSize))
		return report(c, q.formatQuery, "invoices.csv", wire.InvoiceColumns(), &q.After, fetch)
	}
	page, err := fetch()
	if err != nil {
		return err
	}
	return c.reply(http.StatusOK, page.Outcome, pageOf(wire.InvoiceOf)(page.Value))
}
