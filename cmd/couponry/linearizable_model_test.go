package main

import (
	"testing"

	"github.com/anishathalye/porcupine"
)

// The coupon whose history is checked has both caps.
const attachmentCap, redemptionCap = 12, 5

// A step is a request about the capped coupon. Customers are numbered below 64.
type step struct {
	verb     string // attach, finalize or void
	customer int
	// A void follows its invoice's answer, and so knows whether there is a redemption to give back.
	redeemed bool
}

// couponModel is the rules for one coupon, written again as plainly as can be.
// An output is "attached", "redeemed", "voided", or the reason why not.
var couponModel = func() porcupine.Model {
	type coupon struct {
		holders                  uint64
		attachments, redemptions int
	}
	next := func(c coupon, s step) (coupon, string) {
		holds := c.holders&(1<<s.customer) != 0
		switch {
		case s.verb == "void" && s.redeemed:
			c.redemptions--
			return c, "voided"
		case s.verb == "void":
			return c, "voided"
		case s.verb == "finalize" && !holds:
			return c, "no discount"
		case s.verb == "attach" && holds:
			return c, "already_attached"
		case s.verb == "attach" && c.attachments == attachmentCap:
			return c, "attachment_limit_reached"
		case c.redemptions == redemptionCap:
			return c, "redemption_limit_reached"
		case s.verb == "finalize":
			c.redemptions++
			return c, "redeemed"
		}
		c.holders, c.attachments = c.holders|1<<s.customer, c.attachments+1
		return c, "attached"
	}
	return porcupine.Model{
		Init: func() any { return coupon{} },
		Step: func(state, input, output any) (bool, any) {
			after, want := next(state.(coupon), input.(step))
			return output == want, after
		},
	}
}()

func TestTheModelRejectsAnOversoldCoupon(t *testing.T) {
	history := []porcupine.Operation{{Input: step{verb: "attach"}, Output: "attached", Call: 0, Return: 1}}
	for redemptions := 1; redemptions <= redemptionCap+1; redemptions++ {
		history = append(history, porcupine.Operation{Input: step{verb: "finalize"}, Output: "redeemed", Call: 2, Return: 3})
		if got, want := porcupine.CheckOperations(couponModel, history), redemptions <= redemptionCap; got != want {
			t.Errorf("with %d redemptions the check gave %t", redemptions, got)
		}
	}
}
