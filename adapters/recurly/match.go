package recurly

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/couponry/couponry/domain"
)

const (
	// clockSkew is how far Recurly's clock may be behind ours.
	clockSkew = time.Minute
	// To be matched by plan, Recurly's subscription must have been created between madeBefore before
	// ours and madeAfter after ours. Retries end after madeAfter.
	madeBefore = time.Hour
	madeAfter  = 72 * time.Hour
)

// coded is a plan or a coupon of Recurly's.
type coded struct {
	Code string `json:"code"`
}

// A subscription is Recurly's.
type subscription struct {
	ID        string    `json:"id"`
	UUID      string    `json:"uuid"`
	Plan      coded     `json:"plan"`
	State     string    `json:"state"`
	CreatedAt time.Time `json:"created_at"`
}

// A redemption is Recurly's. One without a subscription is on the whole account.
type redemption struct {
	SubscriptionID string    `json:"subscription_id"`
	Coupon         coded     `json:"coupon"`
	CreatedAt      time.Time `json:"created_at"`
}

// predates reports whether the redemption is too old to have been made for our subscription.
func (r redemption) predates(ours domain.Subscription) bool {
	return r.CreatedAt.Before(ours.CreatedAt.Add(-clockSkew))
}

// match returns Recurly's id for our subscription. A partner cannot choose an
// id, and a subscription may reach us before it reaches Recurly, so an unknown id
// is matched by plan and time. redeemed holds the account's redemptions of the code.
func match(ours domain.Subscription, theirs []subscription, redeemed []redemption) (string, error) {
	var candidates []string
	for _, s := range theirs {
		if s.ID == ours.ID || s.UUID == strings.TrimPrefix(ours.ID, "uuid-") {
			return s.ID, nil
		}
		taken := slices.ContainsFunc(redeemed, func(r redemption) bool { return r.SubscriptionID == s.ID && r.predates(ours) })
		if s.resembles(ours) && !taken {
			candidates = append(candidates, s.ID)
		}
	}
	switch len(candidates) {
	case 0:
		return "", errors.New("the Recurly account has no subscription with this id, and no new one on this plan")
	case 1:
		return candidates[0], nil
	default:
		return "", fmt.Errorf("%d new subscriptions of the Recurly account could be this one; redeem the code in Recurly", len(candidates))
	}
}

func (s subscription) resembles(ours domain.Subscription) bool {
	later := s.CreatedAt.Sub(ours.CreatedAt)
	return s.State != "failed" && later >= -madeBefore && later <= madeAfter &&
		(ours.Plan == "" || folded(s.Plan.Code) == folded(string(ours.Plan)))
}
