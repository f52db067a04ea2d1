package domain

import (
	"slices"
	"strings"
)

// A promotionSize says how much an invoice records of the automatic promotions. An invoice
// takes the first size that fits, so one that fits without promotions is never refused.
type promotionSize int

const (
	tryPromotions      promotionSize = iota
	passOverPromotions               // it gets none, and lists them as too_large
	ignorePromotions                 // it has no room even for that list
)

func (p promotionPolicy) smaller() promotionPolicy {
	p.size++
	return p
}

// makeTooLarge reports whether a priced invoice records something of the promotions, and might not fit in one command.
// A replacement has the larger limit of a correction. The answer does not depend on the request's headers, so verify gets the same.
func (r *promotionRound) makeTooLarge(candidates []candidate, credited []Event) bool {
	if r.tried == nil || r.inv.Replaces != "" || !r.inv.recordsPromotions() || r.inv.surelyFits(candidates) {
		return false
	}
	// Recording fills in ids, so the trial has copies, and ids of its own that are as long as real ones.
	trial, inv := *r, *r.inv
	trial.inv, inv.Steps = &inv, slices.Clone(inv.Steps)
	trial.env.NewID = func(prefix string) string { return prefix + strings.Repeat("0", 32) }
	events, err := trial.record(slices.Clone(candidates), credited)
	size := 0
	for _, event := range events {
		size += storedBytes(event) + requestIDBytes
	}
	return err != nil || size > maxVoidBytes
}

// requestIDBytes is what the longest request id adds to an event's header, beyond [headerBytes].
const requestIDBytes = 256

func (inv *Invoice) recordsPromotions() bool {
	return len(inv.PassedOver) > 0 || slices.ContainsFunc(inv.Steps, func(step Step) bool { return step.Automatic }) ||
		slices.ContainsFunc(inv.Subscriptions, func(billed BilledSubscription) bool { return len(billed.PassedOver) > 0 })
}

// surelyFits spares most invoices the trial. It takes every text to be as long as it can be.
func (inv *Invoice) surelyFits(candidates []candidate) bool {
	const (
		invoiceBytes = 224 << 10 // its ids, its attributes and the promotions that it passed over
		lineBytes    = 24 << 10
		offerBytes   = 16 << 10 // with its description
		shareBytes   = 400      // with its units and its period
	)
	if inv.Shared() || len(inv.Prorations)+len(inv.EndedPeriods) > 0 {
		return false
	}
	size := invoiceBytes + len(inv.Lines)*(lineBytes+len(inv.Steps)*shareBytes) + (len(inv.Steps)+len(inv.OneOffs))*offerBytes
	for i := range candidates {
		size += inv.mostBytesOf(&candidates[i])
	}
	return size <= maxVoidBytes
}

// reusingIDs returns an Env that first makes the ids which the one-offs were given. So deciding
// an invoice again with a smaller size uses no more ids than it records.
func reusingIDs(env Env, oneOffs []candidate) Env {
	left := slices.DeleteFunc(slices.Clone(oneOffs), func(c candidate) bool { return c.discount.ID == "" })
	again := env
	again.NewID = func(prefix string) (id string) {
		if len(left) == 0 {
			return env.NewID(prefix)
		}
		id, left = left[0].discount.ID, left[1:]
		return id
	}
	return again
}
