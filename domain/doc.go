// Package domain holds Couponry's business rules: money, coupons, promotion
// codes, discounts, subscriptions and the pricing of an invoice.
//
// It is pure. Each use case is one function that turns a [State] and a request
// into a [Decision] or a [Refusal]; the time and new ids arrive in an [Env].
// Those functions expect a request whose Validate method has passed. Each
// aggregate has an Evolve method, which folds an event in and checks no rule.
package domain
