package engine

import (
	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// correctionLimit is the size of the largest correction that a store takes.
func correctionLimit(store storage.Store) int {
	if large, ok := store.(storage.CorrectionLimiter); ok {
		return min(max(large.MaxCorrectionBytes(), journal.MaxAppendBytes), journal.MaxCorrectionBytes)
	}
	return journal.MaxAppendBytes
}

// checkLarge refuses a command that is over [journal.MaxAppendBytes], unless it is a correction that the store has room for.
func (e *Engine) checkLarge(first *journal.Header, size int) error {
	const over = "this command would record %d KiB of events, and the limit is %d KiB; "
	switch {
	case !first.BeginsCorrection():
		return domain.Refuse(domain.TooLarge, over+"send fewer or shorter lines, or fewer discounts", size>>10, journal.MaxAppendBytes>>10)
	case size > journal.MaxCorrectionBytes:
		return domain.Refuse(domain.TooLarge, over+"correct the invoice in several steps", size>>10, e.maxCorrection>>10)
	case size > e.maxCorrection:
		return domain.Refuse(domain.TooLarge, over+"correct the invoice in several steps, or raise the store's maximum append size", size>>10, e.maxCorrection>>10)
	}
	return nil
}
