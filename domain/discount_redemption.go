package domain

import "time"

// A Redemption is one use of a discount on one finalized invoice. Its target
// is that invoice.
type Redemption struct {
	ID string `json:"id"`
	DiscountRef
	Amount      Amount    `json:"amount"`
	Currency    Currency  `json:"currency"`
	InvoiceDate string    `json:"invoice_date" doc:"The day of the invoice's issued_at in the ledger's zone. Reports count by it."`
	RedeemedAt  time.Time `json:"redeemed_at"`
	Reversed    bool      `json:"reversed"`
}

// CouponRedeemed records a redemption.
type CouponRedeemed struct{ Redemption }

// Type implements [Event].
func (CouponRedeemed) Type() EventType { return TypeCouponRedeemed }

// RedemptionReversed records that a void gave a redemption back.
type RedemptionReversed struct{ Redemption }

// Type implements [Event].
func (RedemptionReversed) Type() EventType { return TypeRedemptionReversed }
