package commands

import (
	"context"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// CreateSubscription makes a subscription, with all of its discounts or not at all.
func (s *Service) CreateSubscription(ctx context.Context, c Caller, r domain.SubscriptionRequest) (Answer[projections.SubscriptionDetails], error) {
	return write(ctx, s, c, command[projections.SubscriptionDetails]{
		name: "create_subscription", needs: domain.CreateSubscriptions, request: []any{r}, answer: showSubscription,
		decide: func(state domain.State, env domain.Env) (domain.Decision, error) {
			return domain.CreateSubscription(state, env, r)
		},
	})
}

// EditSubscription changes a subscription's plan, currency or code policy.
func (s *Service) EditSubscription(ctx context.Context, c Caller, id string, r domain.SubscriptionPatch) (Answer[projections.SubscriptionDetails], error) {
	return write(ctx, s, c, command[projections.SubscriptionDetails]{
		name: "edit_subscription", needs: domain.RunBilling, request: []any{id, r}, answer: showSubscription,
		decide: func(state domain.State, env domain.Env) (domain.Decision, error) {
			return domain.EditSubscription(state, env, id, r)
		},
	})
}

// CancelSubscription ends a subscription and its discounts.
func (s *Service) CancelSubscription(ctx context.Context, c Caller, id string, r domain.CancelRequest) (Answer[projections.SubscriptionDetails], error) {
	return write(ctx, s, c, command[projections.SubscriptionDetails]{
		name: "cancel_subscription", needs: domain.RunBilling, request: []any{id, r}, answer: showSubscription,
		decide: func(state domain.State, env domain.Env) (domain.Decision, error) {
			return domain.CancelSubscription(state, env, id, r)
		},
	})
}

// Subscription finds a subscription that the caller may see.
func (s *Service) Subscription(ctx context.Context, c Caller, id string) (Answer[projections.SubscriptionDetails], error) {
	return read(ctx, s, c, domain.ReadSubscriptions, func(view *projections.Snapshot, now time.Time) (projections.SubscriptionDetails, error) {
		subscription, err := domain.FindSubscription(view, c.Actor, id)
		return view.SubscriptionDetails(subscription, now), err
	})
}

// Subscriptions lists the subscriptions that the caller may see.
func (s *Service) Subscriptions(ctx context.Context, c Caller, q projections.SubscriptionQuery) (Answer[projections.Page[projections.SubscriptionDetails]], error) {
	return read(ctx, s, c, domain.ReadSubscriptions, func(view *projections.Snapshot, now time.Time) (projections.Page[projections.SubscriptionDetails], error) {
		return view.Subscriptions(c.Actor, q, now)
	})
}

func showSubscription(view *projections.Snapshot, now time.Time, id string) projections.SubscriptionDetails {
	subscription, _ := view.Subscription(id)
	return view.SubscriptionDetails(subscription, now)
}
