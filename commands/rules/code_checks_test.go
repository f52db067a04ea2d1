package rules

import (
	"fmt"
	"strings"
	"testing"
)

func TestACheckPricesTheFirstInvoiceAndRecordsNothing(t *testing.T) {
	l := newLedger(t)
	l.onSale(`"discount": {"type": "percent", "percent": "25"}, "duration": {"type": "cycles", "count": 3}`)
	l.coupon("loyal", euros)
	l.attach(cus, "loyal").ok()
	alone := l.given(checking, `"code": "sale"`).then().shows("valid=true code=SALE reason= message= quote=")
	if terms := alone.answer.Get("terms").Str; terms != "25% off, for 3 billing periods." {
		t.Errorf("the terms are %q", terms)
	}
	l.checkSale("cus", `"lines": [{"id": "a", "amount": 1000}]`).shows("valid=true quote=")
	l.checkSale("cus", cart(1000)).shows("quote.applied.#.amount=[300,175] quote.total=525")
	l.attach(cus, "SALE").ok()
	l.purchase("cus", 1000).takes(300, 175)
	l.checkSale("cus").shows("valid=false reason=already_attached")
	if unknown := l.given(checking, `"code": "NOTHING"`).shows("valid=false reason=not_found code= terms="); unknown.answer.Get("message").Str == "" {
		t.Error("an unknown code has no message for the shopper")
	}
}

func TestACodeThatWouldTakeNothingOffIsNotApplicable(t *testing.T) {
	l := newLedger(t)
	l.onSale(`"applies_to": {"plans": ["annual"]}, "minimum_subtotal": {"EUR": 500}`, limits(`"attachments": 1`))
	const annual, monthly = `"plan": "annual"`, `"plan": "monthly"`
	for _, purchase := range []string{
		monthly,
		annual + "," + cart(499),
		`"currency": "EUR", "lines": [{"id": "a", "amount": 900, "plan": "monthly"}]`,
		annual + `, "currency": "EUR", "lines": [{"id": "a", "amount": 900, "discountable": false}]`,
	} {
		l.checkSale("ann", purchase).shows("valid=false reason=not_applicable quote=")
		l.hold("ann", purchase).refused("not_applicable")
	}
	l.checkSale("ann").shows("valid=true")
	l.checkSale("ann", annual, cart(500)).shows("valid=true quote.total=450")
	l.subscribe(monthly, discounts("SALE")).ok()
	l.checkSale("ann", monthly).shows("reason=attachment_limit_reached") // the other refusals come first
}

func TestACheckoutKeyLearnsNoCountsLimitsMetadataOrOthersIds(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", `"name": "private", "metadata": {"team": "private"}`, limits(`"attachments": 77777, "redemptions": 1, "budget": {"EUR": 77777}`))
	l.code("SALE", "ten").ok()
	l.code("THEIRS", "ten", `"customer_id": "private"`).ok()
	l.coupon("loyal", euros)
	l.code("PRIVATE", "loyal").ok()
	l.subscribe(`"customer_id": "private"`, discounts("PRIVATE")).ok()
	asShop := l.as(shop)
	for _, o := range []outcome{
		asShop(checking, `"code": "SALE", "subscription_id": "sub"`, cart(1000)).shows("valid=true quote.total=630"),
		asShop(checking, saleFor("ann"), `"subscription_id": "sub"`).shows("reason=wrong_customer"),
		asShop(checking, saleFor("ann"), `"code": "THEIRS"`).shows("reason=wrong_customer"),
		asShop("POST /holds", saleFor("ann"), `"subscription_id": "sub"`),
		asShop("POST /holds", saleFor("ann"), cart(1000)).ok(),
		asShop("GET /holds/hold_1").ok(),
		asShop(checking, saleFor("bob")).shows("reason=redemption_limit_reached"),
		asShop("POST /holds", saleFor("bob")),
		asShop("DELETE /holds/hold_1").ok(),
	} {
		for _, secret := range []string{"private", "77777", "777.77", "limit of", "counts", "dsc_", "cpn_2", "key_"} {
			if strings.Contains(strings.ToLower(o.answer.Raw), secret) {
				t.Errorf("%s tells of %q: %s", o.request, secret, o.answer.Raw)
			}
		}
	}
}

func TestACheckoutKeyHoldsByCodeAndSeesOnlyItsOwnHolds(t *testing.T) {
	l := newLedger(t)
	l.onSale()
	mine, theirs := l.as(shop), l.as(shop)
	mine("POST /holds", `"coupon": "ten", "customer_id": "ann"`).refused("forbidden")
	mine("POST /holds", `"coupon": "nothing", "customer_id": "ann"`).refused("forbidden")
	mine("POST /holds", saleFor("ann")).shows("id=hold_1")
	theirs("GET /holds/hold_1").refused("not_found")
	theirs("DELETE /holds/hold_1").refused("not_found")
	billing := l.as(`"role": "billing"`)
	billing("POST /holds", `"coupon": "ten", "customer_id": "bob"`).shows("id=hold_2 code=null")
	billing("DELETE /holds/hold_1").shows("status=released")
	mine("GET /holds/hold_1").shows("status=released")
}

func TestCodesAreFoundAsPeopleTypeThem(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	for stored, spellings := range map[string]struct{ exact, loose []string }{
		"SPRING-25": {[]string{" spring-25 "}, []string{
			"spring 25", "SPRING–25", "spring25", "ＳＰＲＩＮＧ－２５", "SPRING\u200b-25", "\ufeffSPRING\u00ad25", "SPRING\u00a0—\u300025", "SPRING−25", "\u200eS-P-R-I-N-G²⁵\n"}},
		"VÅR20":    {[]string{"vår20", "VA\u030aR20", "va\u030ar20", "V\u212bR20"}, []string{"vår 20"}},
		"Straße":   {[]string{"STRASSE", "STRAẞE"}, nil},
		"ΟΔΟΣ":     {[]string{"οδος", "οδοσ"}, nil},
		"СКИДКА":   {[]string{"скидка"}, []string{"скид-ка"}},
		"İNDİRİM":  {[]string{"indirim"}, nil},
		"セール割":     {nil, []string{"ｾｰﾙ割", "セール　割"}},
		"할인쿠폰":     {[]string{"\u1112\u1161\u11af인쿠폰"}, []string{"할인 쿠폰"}},
		"छूट२५":    {nil, []string{"छूट २५"}},
		"خصم٢٥":    {nil, []string{"\u202bخصم ٢٥\u202c"}},
		"OFFICE10": {nil, []string{"oﬃce-10"}},
	} {
		l.code(stored, "ten").shows("code=" + stored)
		for _, typed := range spellings.exact {
			l.when("POST /promotion-codes", `"coupon": "ten"`, typedCode(typed)).refused("code_taken")
		}
		for _, typed := range append(spellings.exact, spellings.loose...) {
			l.given(checking, typedCode(typed)).shows("valid=true code=" + stored)
			l.given("POST /quotes", cart(1000), `"discounts": [{`+typedCode(typed)+`}]`).shows("applied.0.code=" + stored)
		}
	}
	l.code("---", "ten").ok()
	for _, typed := range []string{"VAR20", "SPRING_25", "SPRING-2", "ЅPRING-25", "–"} {
		l.given(checking, typedCode(typed)).shows("reason=not_found")
	}
	l.given("POST /holds", `"code": "spring 25", "customer_id": "ann"`).shows("code=SPRING-25")
	l.attach(cus, "SPRING25").shows("code=SPRING-25")
	l.given("GET /promotion-codes/v%C3%A5r20").shows("code=VÅR20")
	l.when("GET /promotion-codes/spring25").refused("not_found")
	l.when("POST /promotion-codes/spring25/deactivate").refused("not_found")
}

// typedCode writes every character outside ASCII as a JSON escape.
func typedCode(text string) string { return fmt.Sprintf(`"code": %+q`, text) }

func TestAnExactMatchWinsAndALooseOneMustBeTheOnlyOne(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	l.code("AB-12", "ten").ok()
	l.code("AB12", "ten").ok()
	l.given(checking, `"code": "ab-12"`).shows("code=AB-12")
	l.given(checking, `"code": "ab12"`).shows("code=AB12")
	l.given(checking, `"code": "ab 12"`).shows("reason=not_found")

	l.given("POST /promotion-codes/AB12/deactivate")
	l.given(checking, `"code": "ab 12"`).shows("code=AB-12")
	l.attach(cus, "AB12").refused("code_inactive")
	l.given("POST /promotion-codes/AB-12/deactivate")
	l.given(checking, `"code": "ab 12"`).shows("reason=not_found")

	l.coupon("gone", draft)
	l.code("A-B12", "gone").ok()
	l.given("DELETE /coupons/gone")
	l.given("POST /promotion-codes/AB12/activate")
	l.given(checking, `"code": "ab 12"`).shows("code=AB12")
}

func TestGeneratingWarnsOnceEarlierCodesMakeAFormatGuessable(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	warning := func(format string) string {
		return l.given("POST /promotion-codes/generate", fmt.Sprintf(`"coupon": "ten", "count": 20, "format": %q`, format)).answer.Get("warning").Str
	}
	if first, other, second := warning("VÅR-###"), warning("HÖST-###"), warning("vår###"); first != "" || other != "" || second == "" {
		t.Errorf("the warnings are %q, %q and %q; want only the last", first, other, second)
	}
}
