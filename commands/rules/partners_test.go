package rules

import (
	"fmt"
	"regexp"
	"testing"
)

// as makes a key, and sends one request with it at each call of what it returns.
func (l *ledger) as(members string) func(request string, members ...string) outcome {
	key := l.given("POST /api-keys", `"name": "key"`, members).answer.Get("key").Str
	return func(request string, members ...string) outcome {
		l.t.Helper()
		return l.send(l.api.As(key), request, members)
	}
}

const (
	acme   = `"role": "partner", "partner": "acme"`
	create = "POST /subscriptions"
)

func TestWhatAPartnerMayNotAskFor(t *testing.T) {
	l := newLedger(t)
	l.offering()
	l.coupon("ten")
	l.code("TEN", "ten").ok()
	partner := l.as(acme)
	partner(create, `"customer_id": "new", "id": "chosen"`).refused("forbidden")
	partner(create, `"customer_id": "new"`, discounts("TEN", "ten")).refused("forbidden")
	partner(create, `"customer_id": "new"`, discounts("unknown")).refused("forbidden")
	partner(create, `"customer_id": "new"`, premium, discounts("TEN")).shows("id=sub_1 partner=acme purchase_price=8999")
	partner(create, `"customer_id": "new", "price": 1`, external).shows("purchase_price=1")
	l.as(`"role": "billing"`)(create, `"customer_id": "new", "price": 1`, external).refused("forbidden")
}

func TestAPartnerCannotNameACustomerWhoIsKnownElsewhere(t *testing.T) {
	l := newLedger(t)
	partner, rival := l.as(acme), l.as(`"role": "partner", "partner": "rival"`)
	l.coupon("ten")
	l.subscribe(`"customer_id": "subscribed"`).ok()
	l.attach("/customers/discounted", "ten").ok()
	l.invoice(`"customer_id": "invoiced", "subscription_id": null`).ok()
	l.code("YOURS", "ten", `"customer_id": "invited"`).ok()
	rival(create, `"customer_id": "theirs"`).ok()
	for _, customer := range []string{"subscribed", "discounted", "invoiced", "invited", "theirs"} {
		partner(create, `"customer_id": "`+customer+`"`).refused("forbidden")
	}

	// Billing a partner's customer does not take the customer away; subscribing them directly does.
	partner(create, `"customer_id": "cus"`).shows("id=sub_2")
	l.invoice(`"subscription_id": "sub_2"`).ok()
	l.as(acme)(create, `"customer_id": "cus"`).ok()
	l.subscribe(`"id": "direct"`).ok()
	partner(create, `"customer_id": "cus"`).refused("forbidden")
}

func TestAKeyIsTheActorOfItsEventsUntilRevoked(t *testing.T) {
	l := newLedger(t)
	partner := l.as(acme)
	partner(create, `"customer_id": "cus"`).ok()
	l.when("DELETE /api-keys/key_1").then("api_key.revoked key_id=key_1 revoked_at=now")
	l.when("DELETE /api-keys/key_1").then()
	l.given("GET /events").shows("data.#.actor=[admin,key_1,admin]")
	partner(create, `"customer_id": "cus"`).refused("unauthorized")
	partner("GET /offerings").refused("unauthorized")
	l.when("POST /api-keys", `"name": "key", "role": "partner"`).refused("invalid", "partner")
}

func TestAPartnerSeesNeitherCodeNorBalanceOfThePlatformsDiscounts(t *testing.T) {
	l := newLedger(t)
	partner := l.as(acme)
	l.coupon("ten")
	l.code("TEN", "ten").ok()
	l.coupon("goodwill", `"discount": {"type": "amount", "amounts": {"EUR": 73519}, "carry_over": true}`)
	l.code("GOODWILL", "goodwill").ok()
	partner(create, `"customer_id": "cus"`, discounts("TEN")).ok()
	const own = "/subscriptions/sub_1"
	l.attach(cus, "GOODWILL").ok()
	l.attach(own, "GOODWILL").ok()
	l.given("POST "+own+"/addons", `"id": "extra"`, discounts("GOODWILL"))

	secret := regexp.MustCompile(`GOODWILL|promo_2|:73519`)
	for _, request := range []string{
		"GET /subscriptions", "GET " + own, "GET " + own + "/addons/extra", "GET " + own + "/discounts",
		fmt.Sprint("GET ", own, "/discounts?as_of=", l.position),
	} {
		if shown := partner(request).ok().answer.Raw; secret.MatchString(shown) || !secret.MatchString(l.given(request).answer.Raw) {
			t.Errorf("%s must show them to an admin alone, and a partner got %s", request, shown)
		}
	}
	if shown := partner(create, `"customer_id": "cus"`).shows("inherited_discounts.#=1").answer.Raw; secret.MatchString(shown) {
		t.Errorf("a new subscription shows %s", shown)
	}
	partner("GET " + own).shows("discounts.#.code=[TEN,null]")
}
