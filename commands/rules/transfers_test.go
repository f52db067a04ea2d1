package rules

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
)

func addressedTo(customer string) string { return fmt.Sprintf(`"customer_id": %q`, customer) }

func (l *ledger) transfer(to string) outcome {
	l.t.Helper()
	return l.when("POST "+sub+"/transfer", addressedTo(to), `"reason": "acquired"`)
}

func TestAPayerIsBilledWithItsOwnDiscountsAndTheSubscriptions(t *testing.T) {
	l := newLedger(t)
	l.subscribed(euros, twice)
	l.coupon("childs", half)
	l.coupon("parents")
	l.attach(cus, "childs").ok()
	l.attach("/customers/parent", "parents").ok()
	inMarch, parent := `"billing_period": `+march, addressedTo("parent")
	l.invoice(inMarch).takes(500, 300)
	l.invoice(parent).refused("wrong_customer")
	l.given("PATCH "+sub, `"payer_id": "parent"`).shows("payer_id=parent")
	l.given("GET /customers/parent/account").shows("pays_for=[{subscription_id:sub,customer_id:cus}]")

	// March's allowance is used, whoever is billed. The proration gives half of it back.
	l.invoice(parent, inMarch).shows("applied.#.amount=[100]")
	l.invoice(parent, inMarch, items(item("unused", -500, credits("i1", "a")), item("a", 1000))).takes(100, 150)
	l.given("GET " + sub).shows("discounts.0.cycles_left=1")

	l.invoice(parent, dated("2027-01-01")).ok()
	l.given("PATCH "+sub, `"payer_id": null`).shows("payer_id=")
	l.given("GET /customers/parent/account").shows("pays_for=[]")
	l.invoice(parent).refused("wrong_customer")
	l.invoice(parent, dated("2027-01-01"), replacing("i5")).takes(100, 300)
}

func TestATransferTakesDiscountsAndAddonsAlong(t *testing.T) {
	l := newLedger(t)
	l.subscribed(twice, `"limits": {"attachments_per_customer": 1}`)
	l.coupon("extra", half, `"limits": {"attachments_per_customer": 1}`)
	l.given("POST "+sub+"/addons", `"id": "addon"`, discounts("extra"))
	l.given("PATCH "+sub, `"payer_id": "parent"`)
	l.charge(march, 1000).takes(100)
	l.after(time.Hour)

	l.transfer("new").shows("customer_id=new payer_id= discounts.#.customer_id=[new] discounts.0.cycles_left=1").
		then("subscription.transferred subscription_id=sub customer_id=new from_customer_id=cus reason=acquired transferred_at=now")
	l.transfer("new").then()
	l.counts("ten", 1, 1, "EUR:100")
	l.given("GET " + sub + "/addons/addon").shows("customer_id=new discounts.#.customer_id=[new]")
	l.given("GET /subscriptions?customer_id=new").shows("data.#.id=[sub]")
	l.given("GET /subscriptions?customer_id=cus").shows("data=[]")
	l.given("GET /invoices/i1").shows("customer_id=cus")
	l.attach(sub, "ten").refused("already_attached")
	for _, customer := range []string{cus, "/customers/new"} {
		l.given("GET " + customer + "/account").shows("transfers.#.reason=[acquired]")
		l.attach(customer, "ten").refused("customer_limit_reached")
		l.attach(customer, "extra").refused("customer_limit_reached")
	}

	// An unused discount that is removed counts for neither, however often it has changed hands.
	l.transfer("cus").ok()
	l.transfer("new").ok()
	l.given("DELETE " + sub + "/discounts/dsc_2")
	l.attach(cus, "extra").ok()
	l.attach("/customers/new", "extra").ok()
}

func TestWhoMayBeBilledAfterATransfer(t *testing.T) {
	l := newLedger(t)
	l.subscribed(oneCycle)
	l.charge(march, 1000).takes(100)
	before := dated(l.clock.Now().Format(time.RFC3339))
	l.after(time.Hour)
	l.transfer("new").ok()
	unused := items(item("unused", -500, credits("i1", "a")))
	l.invoice().refused("wrong_customer")
	l.invoice(addressedTo("third"), before).refused("wrong_customer")
	l.invoice(addressedTo("new"), `"subscription_id": "other"`, unused).refused("wrong_customer")
	l.invoice(before, `"billing_period": `+march).takes(100)
	l.invoice(addressedTo("new"), before, `"billing_period": `+march).takes(100)
	l.invoice(addressedTo("new"), unused).shows("total=-450")
	for _, id := range []string{"i7", "i6", "i5", "i1"} {
		l.given("POST /invoices/" + id + "/void")
	}
	l.invoice(addressedTo("new"), `"billing_period": `+may).takes(100)
}

func TestWhatCannotBeTransferred(t *testing.T) {
	l := newLedger(t)
	l.transfer("new").refused("not_found")
	l.subscribe().ok()
	l.when("POST "+sub+"/transfer").refused("invalid", "customer_id", "reason")
	l.given("POST " + sub + "/cancel")
	l.transfer("new").refused("subscription_canceled")

	partner := l.api.As(l.api.OK("POST /api-keys", `{"name": "Reseller", "role": "partner", "partner": "reseller"}`).Get("key").String())
	l.news()
	l.send(partner, "POST /subscriptions", []string{addressedTo("theirs"), `"payer_id": "cus"`}).refused("forbidden")
	l.send(partner, "POST /subscriptions", []string{addressedTo("theirs")}).ok()
	l.when("POST /subscriptions/sub_1/transfer", addressedTo("new"), `"reason": "acquired"`).refused("forbidden")
}

// Two ledgers get the same random life of a subscription. In one of them it keeps changing hands and payers.
func TestATransferChangesNoCountAndNoFigure(t *testing.T) {
	t.Parallel()
	terms := [][]string{
		{euros, `"duration": {"type": "cycles", "count": 3}`}, {balance}, {half, monthsOfService(4)}, {once}, {budgetOf(700)}, {`"limits": {"redemptions": 4}`},
	}
	for seed := range uint64(6) {
		random, kept, moved := rand.New(rand.NewPCG(seed, 0)), start(t), start(t)
		names := []string{"a", "b", "c"}
		for i, n := range random.Perm(len(terms))[:len(names)] {
			kept.coupon(names[i], terms[n]...)
			moved.coupon(names[i], terms[n]...)
		}
		kept.subscribe(discounts(names...)).ok()
		moved.subscribe(discounts(names...)).ok()
		same := func(a, b outcome, paths string) {
			t.Helper()
			if want, got := a.answer.Get(paths).Raw, b.answer.Get(paths).Raw; got != want || a.status != b.status {
				t.Fatalf("seed %d: %s\ngot  %s\nwant %s", seed, b.request, b.answer.Raw, a.answer.Raw)
			}
		}
		const figures = "[code,total,discount_total,lines,applied.#.amount,skipped.#.reason,reversed.#.amount]"
		customer, month := "cus", 1
		for step := range 25 {
			earlier := fmt.Sprint("i", max(1, kept.invoices-random.IntN(2)))
			switch roll := random.IntN(10); {
			case roll < 2:
				customer = fmt.Sprint("c", random.IntN(3))
				moved.transfer(customer).ok()
			case roll < 3:
				customer = fmt.Sprint("payer", step)
				moved.given("PATCH "+sub, fmt.Sprintf(`"payer_id": %q`, customer))
			case roll < 4:
				same(kept.when("POST /invoices/"+earlier+"/void"), moved.when("POST /invoices/"+earlier+"/void"), figures)
			case roll < 5:
				id, back := fmt.Sprint("n", step), part("a", 1+random.Int64N(500))
				same(kept.refund(id, earlier, back), moved.refund(id, earlier, back), figures)
			default:
				month = min(month+random.IntN(2), 9)
				lines := []string{item("a", 100+random.Int64N(1500), quebec)}
				if random.IntN(3) == 0 {
					lines = append(lines, item("unused", -1-random.Int64N(300), credits(earlier, "a")))
				}
				period := `"billing_period": ` + between(fmt.Sprintf("2027-%02d-01", month), fmt.Sprintf("2027-%02d-01", month+1+random.IntN(2)))
				same(kept.invoice(period, items(lines...)), moved.invoice(period, items(lines...), addressedTo(customer)), figures)
			}
			same(kept.given("GET /coupons"), moved.given("GET /coupons"), "data.#.counts")
		}
	}
}

func TestAPayerSharesOneInvoiceBetweenCustomersAndReplacesIt(t *testing.T) {
	l := newLedger(t)
	l.subscribed(euros, oneCycle)
	l.subscribe(`"id": "second", "customer_id": "sister", "payer_id": "parent"`, discounts("ten")).ok()
	both := []string{addressedTo("parent"), `"subscription_id": null, "billing_period": ` + march,
		items(item("a", 1000, `"subscription_id": "sub"`, quebec), item("b", 1000, `"subscription_id": "second"`, gstOnly))}
	l.invoice(both...).refused("wrong_customer")
	l.given("PATCH "+sub, `"payer_id": "parent"`)
	l.invoice(both...).takes(300, 300).shows("taxes.#.amount=[70,70]")
	l.invoice(append(both, replacing("i2"))...).takes(300, 300)
	l.transfer("new").ok()
	l.invoice(addressedTo("new"), items(item("unused", -500, credits("i3", "b")))).refused("wrong_customer")
	l.invoice(addressedTo("new"), `"billing_period": `+march, items(item("unused", -500, credits("i3", "a")), item("a", 1000))).takes(150)
}

func TestAMovedDiscountIsTransferredWithWhatItHasUsed(t *testing.T) {
	l := newLedgerToVerify(t)
	l.subscribed(amountOff(300), forCycles(2))
	l.coupon("right", amountOff(500), forCycles(3), limits(`"attachments_per_customer": 1`))
	l.charge(march, 1000).takes(300)
	l.move("discounts/dsc_1", "right").ok()
	l.transfer("new").shows("discounts.#.customer_id=[new] discounts.0.moved_from.discount_id=dsc_1 discounts.0.cycles_left=2")
	l.attach("/customers/new", "right").refused("customer_limit_reached")
	l.attach(cus, "right").refused("customer_limit_reached")

	// March has had 300 of its 500, under the other coupon and the other customer.
	buyer, inMarch := addressedTo("new"), `"billing_period": `+march
	l.invoice(buyer, inMarch).takes(200)
	l.given("POST /invoices/i1/void")
	l.invoice(buyer, inMarch).takes(300)
	l.invoice(buyer, `"billing_period": `+april).takes(500)
	l.given("GET " + sub).shows("discounts.0.cycles_left=1")
	l.counts("right", 1, 3, "EUR:1000")
}
