package commands

import (
	"context"
	"slices"
	"time"

	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

// A LimitsQuery asks for the active limits of one page of the coupons and codes that have any.
type LimitsQuery struct {
	From string // the Next of the page before
	Size int
	// Also are the ids of coupons and codes to measure besides those of the page.
	Also []string
}

// A LimitsPage answers a [LimitsQuery]. No limit is in both of its lists. Next is empty on the last page.
type LimitsPage struct {
	Limits, Also []projections.ActiveLimit
	Next         string
}

// ActiveLimits measures caps and budgets, for metrics. Its work depends on the query, and not on the ledger's size.
func (s *Service) ActiveLimits(ctx context.Context, q LimitsQuery) (LimitsPage, error) {
	answer, err := read(ctx, s, system, usecase.System, func(view *projections.Snapshot, now time.Time) (page LimitsPage, _ error) {
		size := max(q.Size, 1)
		ids := view.Limited(q.From, size+1)
		if len(ids) > size {
			ids, page.Next = ids[:size], ids[size]
		}
		for _, id := range ids {
			page.Limits = append(page.Limits, view.ActiveLimits(id, now)...)
		}
		for _, id := range slices.Compact(slices.Sorted(slices.Values(q.Also))) {
			if _, onPage := slices.BinarySearch(ids, id); !onPage {
				page.Also = append(page.Also, view.ActiveLimits(id, now)...)
			}
		}
		return page, nil
	})
	return answer.Value, err
}
