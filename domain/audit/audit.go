// Package audit checks a ledger's recorded commands against the rules, on the
// state that the commands before them left. Like domain, it is pure.
//
// Each check returns a *[journal.Fault] that names the event to blame.
package audit

import (
	"fmt"
	"slices"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// Decision checks one whole command on the state just before it. An invoice or
// a void is decided again, and must come to the very events that were recorded.
func Decision(s domain.State, command []journal.Entry) error {
	for _, e := range command {
		if !slices.Equal(e.Subjects, journal.SubjectIDs(e.Event)) {
			return fault(e, "its subjects are not the ones that its data names")
		}
	}
	switch first := command[0].Event.(type) {
	case domain.InvoiceFinalized:
		return finalizeAgain(s, command, first.Invoice)
	case domain.InvoiceVoided:
		decision, err := domain.VoidInvoice(s, domain.Env{Now: command[0].At}, string(first.InvoiceID))
		return compare(command, fmt.Sprintf("voiding invoice %q", first.InvoiceID), decision, err)
	}
	for _, e := range command {
		if err := standalone(s, e); err != nil {
			return err
		}
	}
	return nil
}

// standalone checks an event of a command that neither finalizes nor voids.
func standalone(s domain.State, entry journal.Entry) error {
	switch e := entry.Event.(type) {
	case domain.InvoiceFinalized, domain.InvoiceVoided:
		return fault(entry, "%s must be the first event of its command", entry.Type)
	case domain.CouponRedeemed, domain.RedemptionReversed, domain.DiscountReinstated:
		return fault(entry, "%s is recorded without the invoice or the void that would cause it", entry.Type)
	case domain.CouponUpdated:
		if coupon, _ := s.Coupon(e.CouponID); coupon.Status != domain.Draft && difference(e.Terms, coupon.Terms) != "" {
			return fault(entry, "it changes the terms of coupon %s, which had left draft", e.CouponID)
		}
	case domain.DiscountApplied:
		if coupon, _ := s.Coupon(e.CouponID); coupon.Status != domain.Active {
			return fault(entry, "it attaches coupon %s, which was not active", e.CouponID)
		}
	case domain.DiscountReleased:
		if d, _ := s.Discount(e.DiscountID); d.RedemptionCount > 0 || d.Status == domain.StatusRemoved {
			return fault(entry, "it gives back an attachment that discount %s could not give", e.DiscountID)
		}
	}
	return nil
}

func fault(e journal.Entry, format string, args ...any) error {
	return &journal.Fault{Position: e.Position, Err: fmt.Errorf(format, args...)}
}
