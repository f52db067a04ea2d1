package httpapi

import (
	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/domain/usecase"
)

func creditNoteRoutes(s *commands.Service) []route {
	return []route{
		creating("POST /v1/credit-notes", "issueCreditNote", "Refund all or part of an invoice; a repeat gets the first answer", usecase.IssueCreditNote, shown(plain(s.IssueCreditNote), wire.CreditNoteOf)).orRepeating().withOwnID(),
		on("GET /v1/credit-notes", "listCreditNotes", "List credit notes", usecase.CreditNotes, shown(plain(s.CreditNotes), pageOf(wire.CreditNoteOf))),
		on("GET /v1/credit-notes/{id}", "getCreditNote", "Get a credit note", usecase.CreditNote, shown(byID(s.CreditNote), wire.CreditNoteOf)),
		on("GET /v1/credit-notes/{id}/explanation", "explainCreditNote", "Say how a credit note was worked out", usecase.ExplainCreditNote, byID(s.ExplainCreditNote)),
		on("POST /v1/credit-notes/{id}/void", "voidCreditNote", "Undo a credit note", usecase.VoidCreditNote, shown(byID(s.VoidCreditNote), wire.CreditNoteOf)),
	}
}
