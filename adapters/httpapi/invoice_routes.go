package httpapi

import (
	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

func invoiceRoutes(s *commands.Service) []route {
	return []route{
		creating("POST /v1/invoices", "finalizeInvoice", "Finalize an invoice; a repeat gets the first answer", domain.RunBilling, shown(plain(s.FinalizeInvoice), wire.InvoiceOf)).orRepeating(),
		batchRoute(),
		on("POST /v1/quotes", "quoteInvoice", "Price an invoice without recording it", domain.RunBilling, shown(plain(s.Quote), wire.QuoteOf)),
		on("GET /v1/invoices", "listInvoices", "List invoices", domain.ReadBusinessData, shown(plain(s.Invoices), invoicePage)),
		on("GET /v1/invoices/{id}", "getInvoice", "Get an invoice", domain.ReadBusinessData, shown(byID(s.Invoice), wire.InvoiceOf)),
		on("GET /v1/invoices/{id}/explanation", "explainInvoice", "Say why an invoice got its discounts, step by step", domain.ReadBusinessData, byID(s.ExplainInvoice)),
		on("POST /v1/invoices/{id}/void", "voidInvoice", "Void an invoice and give back what it took", domain.RunBilling, shown(byID(s.VoidInvoice), wire.InvoiceOf)),
	}
}

func invoicePage(page projections.Page[projections.InvoiceDetails]) projections.Page[wire.Invoice] {
	out := projections.Page[wire.Invoice]{Next: page.Next}
	for _, invoice := range page.Data {
		out.Data = append(out.Data, wire.InvoiceOf(invoice))
	}
	return out
}
