package connector

import (
	"cmp"
	"context"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/couponry/couponry/cmd/internal/stripe/api"
	"github.com/couponry/couponry/cmd/internal/stripe/object"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
)

const (
	// remedyTag is in the metadata of a credit note that gives a missed discount. Its value is that discount, in Stripe's units.
	remedyTag = "couponry_remedy"
	// maxRemedyKeys bounds the idempotency keys for one remedy. Stripe forgets a key after a day.
	maxRemedyKeys = 10
)

// Remedy implements [billing.Connector]. It notes the approval on the exception, and asks for a look at the invoice.
// Every look at the invoice then carries the remedy on, so none gives the discount back while the credit note is under way.
func (c *Connector) Remedy(ctx context.Context, caller commands.Caller, id string, r billing.RemedyRequest) (billing.Exception, error) {
	var refusal error
	e, err := c.exceptions.Change(ctx, id, func(e *billing.Exception) {
		if refusal = checkRemedy(*e, r); refusal == nil {
			e.RemedyBy = domain.NullString(caller.ID)
		}
	})
	if err = cmp.Or(err, refusal); err != nil {
		return e, c.forCaller(err)
	}
	c.logger.InfoContext(ctx, "a remedy was asked for", "exception", id, "amount", r.Amount, "actor", caller.ID)
	if err := c.inbox.Add(ctx, newItem(invoiceItem, string(e.InvoiceID), e.CustomerID)); err != nil {
		c.failed(err) // the approval is stored, and the next sweep finds it
	}
	return e, nil
}

// sweepRemedies finds a remedy whose instance died between noting the approval and adding the item.
func (c *Connector) sweepRemedies(ctx context.Context) error {
	approved, err := c.exceptions.BeingRemedied(ctx)
	items := make([]item, len(approved))
	for i, e := range approved {
		items[i] = newItem(invoiceItem, string(e.InvoiceID), e.CustomerID)
	}
	return cmp.Or(err, c.inbox.Add(ctx, items...))
}

func checkRemedy(e billing.Exception, r billing.RemedyRequest) error {
	switch {
	case !e.HasRemedy || e.DismissedBy != "":
		return domain.Refuse(domain.InvalidTransition, "exception %q has no remedy that Couponry can carry out; settle it at Stripe, and dismiss it", e.ID)
	case r.Amount != e.Amount:
		return domain.InvalidField("amount", "must be the exception's amount, which is now %d", e.Amount)
	}
	return nil
}

// approvalOf returns the invoice's exception whose remedy a person has asked for, or else the zero value.
func (c *Connector) approvalOf(ctx context.Context, invoiceID string) (billing.Exception, error) {
	raised, err := c.exceptions.Of(ctx, invoiceID)
	for _, e := range raised {
		if e.RemedyBy != "" && e.DismissedBy == "" {
			return e.Exception, nil
		}
	}
	return billing.Exception{}, err
}

// endApproval keeps a remedy that could not be carried out from being tried again unasked.
func (c *Connector) endApproval(ctx context.Context, approved billing.Exception) error {
	if approved.ID == "" {
		return nil
	}
	_, err := c.exceptions.Change(ctx, approved.ID, func(e *billing.Exception) {
		if e.Amount == approved.Amount {
			e.RemedyBy = ""
		}
	})
	if domain.CodeOf(err) == domain.NotFound {
		return nil // the remedy has settled it
	}
	return err
}

// credits sums up an invoice's credit notes.
type credits struct {
	// remedied is the discount that standing remedies have given, in Stripe's units. remedies counts voided ones too.
	remedied int64
	remedies int
	// refunds are the items for the other credit notes that stand.
	refunds []item
}

func remedyIn(note object.CreditNote) (amount int64, isRemedy bool) {
	amount, err := strconv.ParseInt(note.Metadata[remedyTag], 10, 64)
	return amount, err == nil
}

func (s *settling) creditsOf(ctx context.Context, invoice object.BilledInvoice) (sum credits, _ error) {
	if !invoice.IsCredited() && s.approved.ID == "" {
		return sum, nil
	}
	notes, err := s.stripe.CreditNotesOf(ctx, invoice.ID)
	for _, note := range notes {
		amount, isRemedy := remedyIn(note)
		if isRemedy {
			sum.remedies++
		}
		switch {
		case note.IsVoid():
		case isRemedy:
			sum.remedied += amount
		default:
			sum.refunds = append(sum.refunds, newItem(creditNoteItem, note.ID, invoice.Customer.ID))
		}
	}
	return sum, err
}

// issueRemedy credits the lines that are short, so that Stripe gives back their tax too.
//
// An idempotency key keeps a request that is still under way from being made twice. Stripe replays a 500 for
// the same key, so after a 500 the credit notes are read again, and the next key is used if there is still none.
func (s *settling) issueRemedy(ctx context.Context, short int64, before credits) (err error) {
	credit := api.Credit{
		InvoiceID: s.invoice.ID, Lines: s.remedyLines(short), Unpaid: s.invoice.AmountRemaining,
		Memo: "A discount that the invoice should have had", Metadata: map[string]string{remedyTag: strconv.FormatInt(short, 10)},
	}
	for attempt := range maxRemedyKeys {
		key := "couponry-remedy-" + digest(s.tie.Tag, s.invoice.ID, strconv.Itoa(before.remedies), strconv.Itoa(attempt))
		if err = s.stripe.IssueCreditNote(ctx, credit, key); !api.IsFault(err) {
			return err
		}
		if now, err := s.creditsOf(ctx, s.invoice); err != nil || now.remedies > before.remedies {
			return err
		}
	}
	return err
}

// remedyLines spreads a shortfall over the lines that got too little. Stripe takes a line's own discount
// off what is credited of it, so the amount to credit is larger than the shortfall by that proportion.
func (s *settling) remedyLines(short int64) (lines []object.CreditNoteLine) {
	due := dueByLine(s.ours.latest.Invoice)
	weights := make([]int64, len(s.invoice.Lines.Data))
	for i, line := range s.invoice.Lines.Data {
		weights[i] = max(due[line.ID]-s.given.byLine[line.ID], 0)
	}
	for i, part := range spread(short, weights) {
		if line := s.invoice.Lines.Data[i]; part > 0 {
			lines = append(lines, object.CreditNoteLine{InvoiceLine: line.ID, Amount: scaled(part, line.Amount, line.Amount-line.Discounted())})
		}
	}
	return lines
}

// scaled returns amount × over ÷ under, rounded. It is 0 if under is 0.
func scaled[N ~int64](amount, over, under N) N {
	if under == 0 {
		return 0
	}
	return N(decimal.NewFromInt(int64(amount)).Mul(decimal.NewFromInt(int64(over))).DivRound(decimal.NewFromInt(int64(under)), 0).IntPart())
}

// spread shares an amount in proportion to weights, none of which is negative. The shares sum to the amount, unless all weights are 0.
func spread[N ~int64](amount N, weights []N) []N {
	var whole N
	for _, weight := range weights {
		whole += weight
	}
	shares := make([]N, len(weights))
	for i, weight := range weights {
		shares[i] = scaled(amount, weight, whole)
		amount, whole = amount-shares[i], whole-weight
	}
	return shares
}
