package domain

import (
	"strconv"

	"github.com/go-json-experiment/json"
)

const (
	// lineCreditBytes is more than a credit note takes for a line, beside its ids and its figures.
	lineCreditBytes = 130
	// namedTaxBytes is more than it takes for a named tax, beside the name, the rate and the figures.
	namedTaxBytes = 60
	// reversedBytes is more than a credit note takes for a discount, beside its code and its description.
	reversedBytes = 180
	// passedOverBytes is more than an invoice takes for a promotion that it passed over.
	passedOverBytes = 100
	// creditNoteBytes is more than a credit note takes for its id, its reason and its totals.
	creditNoteBytes = 16 << 10
)

// checkCreditable refuses an invoice whose credit in full, which is one command, might not fit in every store.
// It checks the same invoices as [checkReplaceable].
func checkCreditable(inv *Invoice) error {
	if inv.Shared() && inv.creditBytes() > maxVoidBytes {
		return Refuse(TooLarge, "this invoice has too many lines and discounts to be credited in one step; put its subscriptions on several invoices, or use shorter ids")
	}
	if !inv.Shared() && inv.NamedTaxes != nil && inv.creditBytes() > maxVoidBytes {
		return Refuse(TooLarge, "this invoice has too many lines and taxes to be credited in one step; split it into several invoices, or use shorter ids and names")
	}
	return nil
}

// creditBytes bounds the events of a credit note for all of the invoice, and those of that note's void.
func (inv *Invoice) creditBytes() int {
	size := creditNoteBytes + inv.subscriptionBytes()
	stepsOn := inv.stepsOnLines()
	for i := range inv.Lines {
		shares := len(inv.Steps)
		if stepsOn != nil {
			shares = len(stepsOn[i])
		}
		// The line's amount bounds each of its shares. Its tax can have one more digit, and so can its total.
		figure := len(strconv.FormatInt(int64(inv.Lines[i].Amount), 10)) + 2
		size += lineCreditBytes + textBytes(inv.Lines[i].ID) + textBytes(inv.SubscriptionOf(i)) + 6*figure + shares*(2*figure+4)
		if taxes := inv.Lines[i].Taxes; taxes != nil {
			for _, tax := range *taxes {
				size += namedTaxBytes + textBytes(tax.Name) + len(tax.Rate.String()) + 2*figure
			}
		}
	}
	for i := range inv.Steps {
		step := &inv.Steps[i]
		if step.Amount == 0 {
			continue
		}
		size += reversedBytes + textBytes(step.Code) + textBytes(step.Description) + textBytes(step.SubscriptionID)
		if step.RedemptionID == "" {
			continue
		}
		events := 1
		if step.Offer.CarryOver {
			events = 4 // a balance is also reinstated, shortened and expired
		}
		size += events*inv.eventBytesOf(step.SubscriptionID, step.Code) + len(step.Periods)*periodShareBytes
	}
	return size
}

// periodShareBytes is more than a [PeriodShare] takes.
const periodShareBytes = 100

// eventBytesOf bounds an event about one of the invoice's redemptions. An event has its ids twice: in its data and as its subjects.
func (inv *Invoice) eventBytesOf(subscriptionID, code string) int {
	const madeIDs = 250 // those of the discount, the coupon and the code, and the names of all
	return 2*(madeIDs+textBytes(inv.ID)+textBytes(inv.CustomerID)+max(textBytes(subscriptionID), textBytes(inv.SubscriptionID))+textBytes(code)) + eventBytes
}

// subscriptionBytes is what an event takes to name the subscriptions of a shared invoice, in its data and as its subjects.
func (inv *Invoice) subscriptionBytes() (size int) {
	for i := range inv.Subscriptions {
		size += 2 * (textBytes(inv.Subscriptions[i].ID) + 1)
	}
	return size
}

// textBytes bounds the length of a text in JSON.
func textBytes(text string) int {
	size := len(text) + len(`""`)
	for i := range len(text) {
		if text[i] < ' ' || text[i] == '"' || text[i] == '\\' {
			size += len(`u0000`)
		}
	}
	return size
}

// mostBytesOf bounds what a candidate adds to the invoice's finalization, to its void, to its credit and to its replacement.
func (inv *Invoice) mostBytesOf(c *candidate) int {
	const stepBytes = 500
	events := 3 // see [mostReversalEvents]
	attaches := c.promotion > 0 || c.source == KindInvoice
	if attaches {
		events = 5 // a replacement reverses, removes and releases it, and then attaches and redeems it
	}
	if d := &c.discount; d.canBeUsedUp() {
		if events++; attaches {
			events++
		}
	}
	return stepBytes + events*inv.eventBytesOf(string(c.discount.SubscriptionID), string(c.discount.Code))
}

// bytesForPromotions is the room that a priced shared invoice is sure to have for the promotions among its candidates.
// tried is how many promotions its rounds have tried between them.
func (inv *Invoice) bytesForPromotions(candidates []candidate, tried int) int {
	// The bill was decoded from JSON or checked to be UTF-8, and so was each credit, so these cannot fail.
	bill, _ := json.Marshal(inv.Bill)
	prorations, _ := json.Marshal(inv.Prorations)
	left := maxVoidBytes - creditNoteBytes - inv.subscriptionBytes() - len(bill) - 2*len(prorations) - tried*passedOverBytes
	for _, steps := range inv.stepsOnLines() {
		left -= lineCreditBytes + 20*len(steps)
	}
	for i := range candidates {
		if c := &candidates[i]; c.promotion == 0 {
			left -= inv.mostBytesOf(c)
		}
	}
	for _, credit := range inv.Prorations {
		left -= len(credit.Reversed) * 2 * inv.eventBytesOf(string(credit.SubscriptionID), "")
	}
	return left
}
