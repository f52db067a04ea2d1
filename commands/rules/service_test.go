package rules

import "testing"

func TestServiceDiscountsThePartOfALineInsideItsWindow(t *testing.T) {
	for name, c := range map[string]struct {
		offer, duration, period string
		amount                  int64
		want                    int
	}{
		"a month of a year":            {allOff, monthsOfService(1), year, 12000, 1000},
		"four months of a year":        {percentOff(40), monthsOfService(4), year, 35000, 4667},
		"from the end of a month":      {allOff, monthsOfService(1), between("2027-01-31", "2027-04-30"), 9000, 3000},
		"from a leap day":              {allOff, monthsOfService(1), between("2028-02-29", "2029-02-28"), 12000, 1000},
		"a line of no whole months":    {allOff, monthsOfService(1), between("2027-03-01", "2027-04-10"), 4000, 3100},
		"days of a year with leap day": {allOff, `"duration": {"type": "service", "count": 2, "unit": "week"}`, year, 36600, 1400},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLedger(t)
			l.subscribed(c.offer, c.duration)
			l.charge(c.period, c.amount).takes(c.want)
		})
	}
}

func TestServiceNeedsAPercentageAndAPeriod(t *testing.T) {
	l := newLedger(t)
	l.when("POST /coupons", tenPercent("sum"), euros, monthsOfService(1)).refused("invalid", "duration.type")
	l.subscribed(monthsOfService(1))
	l.invoice().skips("no_period")
	l.invoice(items(item("a", 1000, `"discountable": false`))).skips("no_matching_lines")
	l.invoice(items(item("a", 1000), item("b", 500, during(march)))).takes(50)
}

func TestServiceIsUsedUpAtItsWindowsEndAndStillCoversLinesInside(t *testing.T) {
	l := newLedger(t)
	l.subscribed(monthsOfService(2))
	l.charge(march, 1000).takes(100).then("invoice.finalized …", "coupon.redeemed …")
	l.charge(april, 1000).takes(100).then("invoice.finalized …", "coupon.redeemed …", "discount.expired reason=used_up"+firstOnSub)
	l.charge(between("2027-04-16", "2027-05-16"), 1000).takes(50)
	l.charge(may, 1000).takes()
	l.given("GET /invoices/i3/explanation").says("Its window of service is 2027-03-01 to 2027-04-30")

	for _, id := range []string{"i1", "i2", "i3"} {
		l.given("POST /invoices/" + id + "/void")
	}
	l.charge(may, 1000).takes(100)
	l.given("GET /discounts/dsc_1").shows("status=active service_window={start:2027-05-01,end:2027-07-01}")
}

func TestServiceOnAnAddonOrAsAOneOffLastsOneInvoice(t *testing.T) {
	l := newLedger(t)
	l.coupon("free", allOff, monthsOfService(2))
	l.subscribe().ok()
	l.given("POST "+sub+"/addons", `"id": "extra"`, discounts("free"))
	l.invoice(`"addon_id": "extra", "billing_period": ` + march).takes(1000)
	l.invoice(`"addon_id": "extra", "billing_period": ` + april).takes()
	l.invoice(discounts("free"), items(item("a", 12000)), `"billing_period": `+year).takes(2000)
	l.charge(march, 1000).takes()
}

func TestACreditWithAPeriodReversesServiceByDays(t *testing.T) {
	afterMarch := during(between("2027-04-01", "2028-03-01"))
	for name, c := range map[string]struct{ part, want string }{
		"after the free month":          {part("a", 11000, afterMarch), "discount_total=0 total=11000"},
		"from within it":                {part("a", 11500, during(between("2027-03-16", "2028-03-01"))), "discount_total=516 total=10984"},
		"no more than the part":         {part("a", 300, during(march)), "discount_total=300 total=0"},
		"no less than what would stand": {part("a", 11800, afterMarch), "discount_total=800 total=11000"},
		"without one, by amount":        {part("a", 6000), "discount_total=500 total=5500"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLedger(t)
			l.subscribed(allOff, monthsOfService(1))
			l.charge(year, 12000).takes(1000)
			l.refund("n1", "i1", c.part).shows(c.want)
		})
	}
}

func TestACreditSaysWhyItReversesNothingOfAService(t *testing.T) {
	l := newLedger(t)
	l.subscribed(allOff, monthsOfService(1))
	l.charge(year, 12000).takes(1000)
	l.refund("n1", "i1", part("a", 11000, during(between("2027-04-01", "2028-03-01")))).shows("reversed=[]")
	l.given("GET /credit-notes/n1/explanation").says("stood at 10.00 EUR there, of which 0.00 EUR is reversed, by the days credited")
}
