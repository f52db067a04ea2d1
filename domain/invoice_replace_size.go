package domain

import "github.com/go-json-experiment/json"

const (
	// headerBytes is more than the log takes for an event, beside its data and its subjects.
	headerBytes = 520
	// replacementBytes is the room that a replacement has to name the old invoice and to add a code.
	replacementBytes = 8 << 10
	// alwaysReplaceable lines fit in a replacement however long their texts are, if the invoice has few events.
	alwaysReplaceable = 20
)

// checkReplaceable refuses an invoice whose void and copy, which are one command, might not fit in every store. It checks
// only shared invoices and those with named taxes. Releases have accepted the others, which rely on the larger limit of a correction.
func checkReplaceable(inv *Invoice, events []Event) error {
	if len(inv.Lines) <= alwaysReplaceable && len(events) <= alwaysVoidable || !inv.Shared() && !inv.hasNamedTaxes() {
		return nil
	}
	room := maxVoidBytes - replacementBytes - inv.subscriptionBytes()
	for _, event := range events {
		room -= storedBytes(event) * (1 + undoneBy(event))
	}
	if room < 0 {
		return Refuse(TooLarge, "this invoice has too many lines and discounts to be replaced in one step; split it into several invoices, or use shorter ids and descriptions")
	}
	return nil
}

// storedBytes is about what the log takes for an event.
func storedBytes(event Event) int {
	data, _ := json.Marshal(event) // an event that cannot be encoded fails when it is recorded
	size := len(data) + headerBytes
	for _, subject := range event.Subjects() {
		size += textBytes(subject.ID) + 1
	}
	return size
}

// undoneBy is how many events of about the same size a void records to undo one event of a finalization.
func undoneBy(event Event) int {
	switch event.(type) {
	case InvoiceFinalized:
		return 0
	case DiscountApplied:
		return 2 // removed and released
	}
	return 1
}
