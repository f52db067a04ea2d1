package httpapi

import (
	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/access"
)

func invoiceRoutes(s *commands.Service) []route {
	return []route{
		creating("POST /v1/invoices", "finalizeInvoice", "Finalize an invoice; a repeat gets the first answer", access.FinalizeInvoice, shown(plain(s.FinalizeInvoice), wire.InvoiceOf)).orRepeating(),
		batchRoute(),
		on("POST /v1/quotes", "quoteInvoice", "Price an invoice without recording it", access.Quote, shown(plain(s.Quote), wire.QuoteOf)),
		on("GET /v1/invoices", "listInvoices", "List invoices", access.Invoices, shown(plain(s.Invoices), pageOf(wire.InvoiceOf))),
		on("GET /v1/invoices/{id}", "getInvoice", "Get an invoice", access.Invoice, shown(byID(s.Invoice), wire.InvoiceOf)),
		on("GET /v1/invoices/{id}/explanation", "explainInvoice", "Say why an invoice got its discounts, step by step", access.ExplainInvoice, byID(s.ExplainInvoice)),
		on("POST /v1/invoices/{id}/void", "voidInvoice", "Void an invoice and give back what it took", access.VoidInvoice, shown(byID(s.VoidInvoice), wire.InvoiceOf)),
	}
}
