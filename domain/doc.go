// Package domain holds Couponry's business rules: money, coupons, promotion
// codes, discounts, subscriptions and the pricing of an invoice.
//
// It is pure. Each use case is one function that turns a [State] and a request
// into a [Decision] or a [Refusal]; the time and new ids arrive in an [Env].
// Those functions expect a request whose Validate method has passed. Each
// aggregate has an Evolve method, which folds an event in and checks no rule.
//
// A file's name starts with its subject:
//
//   - coupon, code, discount, subscription, customer, invoice, credit, hold and books are the aggregates;
//   - offer and duration have one file for each kind;
//   - checkout tries a code on a cart;
//   - pricing works out what discounts and tax come to;
//   - ledger is the state, the events and the settings;
//   - request and value are what all of these are built from;
//   - admin is roles, API keys and webhooks, which are not billing rules.
package domain
