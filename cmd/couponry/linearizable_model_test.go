package main

import (
	"math/bits"
	"testing"

	"github.com/anishathalye/porcupine"
)

// The coupon whose history is checked has both caps.
const attachmentCap, redemptionCap = 12, 5

// A step is a request about the capped coupon. Customers are numbered below 64.
type step struct {
	verb     string // attach, finalize, void, hold, release or use
	customer int
	// A void follows its invoice's answer, and so knows whether there is a redemption to give back.
	redeemed bool
}

// A modelCoupon is the rules for one coupon, written again as plainly as can be. Its holds never expire.
type modelCoupon struct {
	// These are sets of customers. A promised one has used a hold, and has yet to redeem its discount.
	attached, held, promised uint64
	redemptions              int
}

// next returns the output that a step must have: what was done, or the reason why not.
func (c modelCoupon) next(s step) (modelCoupon, string) {
	customer := uint64(1) << s.customer
	others := c.held
	if s.verb == "hold" {
		others &^= customer
	}
	full := c.redemptions+bits.OnesCount64(others)+bits.OnesCount64(c.promised) >= redemptionCap
	switch asking := s.verb == "attach" || s.verb == "hold"; {
	case s.verb == "void":
		if s.redeemed {
			c.redemptions--
		}
		return c, "voided"
	case s.verb == "release":
		c.held &^= customer
		return c, "released"
	case s.verb == "finalize" && c.attached&customer == 0:
		return c, "no discount"
	case s.verb != "finalize" && c.attached&customer != 0:
		return c, "already_attached"
	case s.verb == "use":
		c.attached, c.held, c.promised = c.attached|customer, c.held&^customer, c.promised|customer
		return c, "used"
	case asking && bits.OnesCount64(c.attached)+bits.OnesCount64(others) >= attachmentCap:
		return c, "attachment_limit_reached"
	case full && c.promised&customer == 0:
		return c, "redemption_limit_reached"
	case s.verb == "finalize":
		c.redemptions, c.promised = c.redemptions+1, c.promised&^customer
		return c, "redeemed"
	case s.verb == "hold":
		c.held |= customer
		return c, "held"
	}
	c.attached |= customer
	return c, "attached"
}

var couponModel = porcupine.Model{
	Init: func() any { return modelCoupon{} },
	Step: func(state, input, output any) (bool, any) {
		after, want := state.(modelCoupon).next(input.(step))
		return output == want, after
	},
}

func TestTheModelRejectsARedemptionThatWasHeld(t *testing.T) {
	history := []porcupine.Operation{{Input: step{verb: "attach"}, Output: "attached", Call: 0, Return: 1}}
	for customer := 1; customer <= redemptionCap; customer++ {
		history = append(history, porcupine.Operation{Input: step{verb: "hold", customer: customer}, Output: "held", Call: 2, Return: 3})
		redeemed := porcupine.Operation{Input: step{verb: "finalize"}, Output: "redeemed", Call: 2, Return: 3}
		if got, want := porcupine.CheckOperations(couponModel, append(history, redeemed)), customer < redemptionCap; got != want {
			t.Errorf("with %d holds the check gave %t", customer, got)
		}
	}
}

func TestTheModelRejectsAnOversoldCoupon(t *testing.T) {
	history := []porcupine.Operation{{Input: step{verb: "attach"}, Output: "attached", Call: 0, Return: 1}}
	for redemptions := 1; redemptions <= redemptionCap+1; redemptions++ {
		history = append(history, porcupine.Operation{Input: step{verb: "finalize"}, Output: "redeemed", Call: 2, Return: 3})
		if got, want := porcupine.CheckOperations(couponModel, history), redemptions <= redemptionCap; got != want {
			t.Errorf("with %d redemptions the check gave %t", redemptions, got)
		}
	}
}
