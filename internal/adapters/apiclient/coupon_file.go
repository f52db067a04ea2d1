package apiclient

import (
	"context"
	"net/http"
	"time"

	"github.com/couponry/couponry/commands"
)

// fileTimeout leaves time to record each of a large file's codes.
const fileTimeout = 10 * time.Minute

// CouponFile returns the ledger's coupons as a file.
func (c *Client) CouponFile(ctx context.Context) (commands.CouponFile, error) {
	return fetch[commands.CouponFile](ctx, c, "/v1/coupon-file")
}

// PlanCouponFile says what applying a file would do.
func (c *Client) PlanCouponFile(ctx context.Context, r commands.ApplyRequest) (commands.FilePlan, error) {
	return sendWithin[commands.FilePlan](ctx, c, fileTimeout, http.MethodPost, "/v1/coupon-file/plan", r)
}

// ApplyCouponFile makes the ledger match a file. After a retry, the answer lists only what the last attempt did.
func (c *Client) ApplyCouponFile(ctx context.Context, r commands.ApplyRequest) (commands.FilePlan, error) {
	return sendWithin[commands.FilePlan](ctx, c, fileTimeout, http.MethodPost, "/v1/coupon-file/apply", r)
}
