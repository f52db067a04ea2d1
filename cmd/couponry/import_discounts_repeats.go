package main

import (
	"context"

	"github.com/couponry/couponry/cmd/internal/discountfile"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/apiclient"
)

// earlierRows finds the rows of a file of discounts that clash with an earlier row. The service checks each row alone, so it cannot.
type earlierRows struct {
	client  *apiclient.Client
	byID    map[string]int         // the row of each discount
	running map[couponOnTarget]int // the first row whose discount has not ended
	// repeatable remembers, by id, whether the coupons that were asked about can be on a target twice.
	repeatable map[string]bool
}

type couponOnTarget struct {
	couponID string
	target   domain.Subject
}

func newEarlierRows(client *apiclient.Client) earlierRows {
	return earlierRows{client, map[string]int{}, map[couponOnTarget]int{}, map[string]bool{}}
}

// add notes a row that the service has accepted, or refuses it. It advises a source_id only if the row would pass with one.
func (e earlierRows) add(ctx context.Context, row discountfile.Row, answer commands.ImportedDiscount) error {
	d := answer.Discount
	pair, same := couponOnTarget{d.CouponID, d.Owner()}, e.byID[d.ID]
	if first := e.running[pair]; first != 0 && (same != 0 || !answer.Existing) {
		if repeatable, err := e.isRepeatable(ctx, d.CouponID); err != nil {
			return err
		} else if !repeatable {
			return domain.Refuse(domain.AlreadyAttached, "row %d has the same coupon and target, and a target can have this coupon only once at a time; remove one of the rows", first)
		}
	}
	switch {
	case same != 0 && row.SourceID != "":
		return domain.Refuse(domain.AlreadyAttached, "row %d has the same coupon and target, and the same id %q; remove one of the rows", same, row.SourceID)
	case same != 0:
		return domain.Refuse(domain.AlreadyAttached, "row %d has the same coupon and target; if they are two discounts, give each a source_id", same)
	}
	if e.byID[d.ID] = row.Number; e.running[pair] == 0 && d.ActiveAt(d.AttachedAt) {
		e.running[pair] = row.Number
	}
	return nil
}

func (e earlierRows) isRepeatable(ctx context.Context, couponID string) (bool, error) {
	if repeatable, known := e.repeatable[couponID]; known {
		return repeatable, nil
	}
	coupon, _, err := apiclient.Find[domain.Coupon](ctx, e.client, apiclient.Path("coupons", couponID))
	if err == nil {
		e.repeatable[couponID] = coupon.Repeatable
	}
	return coupon.Repeatable, err
}
