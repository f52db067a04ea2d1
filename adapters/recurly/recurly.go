// Package recurly redeems the coupon code of a new subscription on the same
// subscription in Recurly, through version 2021-02-25 of Recurly's API.
package recurly

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

const (
	// byCode is the prefix that makes Recurly look a thing up by its code, and not by its id.
	byCode = "code-"
	// maxKeys bounds the idempotency keys that one attempt tries. An hour's retries use about 14.
	maxKeys = 32
)

// Config says which codes are redeemed, and where.
type Config struct {
	BaseURL, APIKey string
	// Allowed lists the codes to redeem, each as CODE or PARTNER:CODE.
	Allowed []string
	// Accounts lists, each as PARTNER:PREFIX, how the codes of a partner's accounts
	// start. A partner's subscription is redeemed on no other account.
	Accounts []string
	// WholeAccount redeems on the account, without naming one of its subscriptions.
	WholeAccount bool
}

// A Redeemer is a [commands.Destination].
type Redeemer struct {
	api          *client
	grants       grants
	wholeAccount bool
}

// New returns a redeemer of the allowed codes, each given as CODE or PARTNER:CODE.
// It gives partners no accounts; [NewFromConfig] does.
func New(baseURL, apiKey string, allowed []string) (*Redeemer, error) {
	return NewFromConfig(Config{BaseURL: baseURL, APIKey: apiKey, Allowed: allowed})
}

// NewFromConfig checks the configuration and connects to nothing yet.
func NewFromConfig(config Config) (*Redeemer, error) {
	api, err := newClient(config.BaseURL, config.APIKey)
	if err != nil {
		return nil, err
	}
	grants, err := parseGrants(config.Allowed, config.Accounts)
	if err != nil {
		return nil, err
	}
	return &Redeemer{api, grants, config.WholeAccount}, nil
}

// Wants implements [commands.Destination].
func (r *Redeemer) Wants(event commands.Event) bool {
	var s domain.Subscription
	return event.Type == domain.TypeSubscriptionCreated && json.Unmarshal(event.Data, &s) == nil &&
		r.grants.allowsCode(string(s.Partner), s.CouponCode)
}

// Deliver implements [commands.Destination]. Recurly forgets an idempotency key
// after an hour, so each attempt first looks for the redemption of an earlier one.
func (r *Redeemer) Deliver(ctx context.Context, event commands.Event) error {
	var s domain.Subscription
	if err := json.Unmarshal(event.Data, &s); err != nil {
		return err
	}
	if !r.grants.allowsAccount(string(s.Partner), s.CustomerID) {
		return &commands.Rejection{Final: true, Reason: fmt.Sprintf("--recurly-accounts does not give the partner %q the account %q", s.Partner, s.CustomerID)}
	}
	account := "/accounts/" + url.PathEscape(byCode+s.CustomerID)
	redeemed, err := list[redemption](ctx, r.api, account+"/coupon_redemptions")
	if err != nil {
		return err
	}
	redeemed = slices.DeleteFunc(redeemed, func(r redemption) bool { return folded(r.Coupon.Code) != folded(s.CouponCode) })
	if slices.ContainsFunc(redeemed, func(r redemption) bool { return r.SubscriptionID == "" && !r.predates(s) }) {
		return nil
	}
	request := redemptionRequest{CouponID: byCode + strings.TrimSpace(s.CouponCode), Currency: s.Currency}
	if !r.wholeAccount {
		subscriptions, err := list[subscription](ctx, r.api, account+"/subscriptions?limit=200")
		if err != nil {
			return err
		}
		if request.SubscriptionID, err = match(s, subscriptions, redeemed); err != nil {
			return err
		}
		if slices.ContainsFunc(redeemed, func(r redemption) bool { return r.SubscriptionID == request.SubscriptionID }) {
			return nil
		}
	}
	return r.redeem(ctx, account, event.ID.String(), request)
}

type redemptionRequest struct {
	CouponID       string           `json:"coupon_id"`
	Currency       *domain.Currency `json:"currency,omitzero"`
	SubscriptionID string           `json:"subscription_id,omitzero"`
}

// redeem posts the request. An event has a fixed sequence of idempotency keys, and redeem moves to
// the next only if Recurly replays a refusal for the current one. So an attempt on any instance,
// even after a restart, reuses the key of a request that is still running.
func (r *Redeemer) redeem(ctx context.Context, account, eventID string, request redemptionRequest) error {
	body, err := json.Marshal(request)
	if err != nil {
		return err
	}
	for key, tried := eventID, 1; ; key, tried = fmt.Sprintf("%s-%d", eventID, tried), tried+1 {
		answer, err := r.api.call(ctx, http.MethodPost, account+"/coupon_redemptions/active", key, body)
		if err != nil {
			return err
		}
		if !answer.replaysRefusal() || tried == maxKeys {
			return answer.err()
		}
	}
}
