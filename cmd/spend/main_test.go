package main

import (
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/webhooks"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

func TestSpendCountsEachSignedEventOnce(t *testing.T) {
	const secret = "whsec_c2VjcmV0"
	var out strings.Builder
	receiver, err := newReceiver(secret, &out)
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(receiver)
	send := func(id byte, eventType domain.EventType, signedWith string) {
		event := commands.Event{Data: []byte(`{"coupon_id":"cpn_1","currency":"EUR","amount":500}`)}
		event.ID[0], event.Type = id, eventType
		if err := webhooks.NewSender("default", true).Send(t.Context(), server.URL, []string{signedWith}, event); (err == nil) != (signedWith == secret) {
			t.Errorf("event %d: %v", id, err)
		}
	}
	send(1, domain.TypeCouponRedeemed, secret)
	send(1, domain.TypeCouponRedeemed, secret)
	send(2, domain.TypeCouponRedeemed, secret)
	send(3, domain.TypeCouponRedeemed, "whsec_b3RoZXI=")
	send(4, domain.TypeRedemptionReversed, secret)
	send(6, domain.TypeRedemptionCredited, secret)
	send(7, domain.TypeRedemptionCreditVoided, secret)
	reference := commands.Event{}
	reference.ID[0], reference.Type = 5, domain.TypeCouponRedeemed
	if err := webhooks.NewSender("default", true).Send(t.Context(), server.URL, []string{secret}, reference); err == nil {
		t.Error("a redemption without its data was accepted")
	}
	server.Close()
	if want := "cpn_1 EUR 500\ncpn_1 EUR 1000\ncpn_1 EUR 500\ncpn_1 EUR 0\ncpn_1 EUR 500\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}
