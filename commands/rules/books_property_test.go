package rules

import (
	"fmt"
	"maps"
	"testing"
	"time"

	"github.com/tidwall/gjson"
	"pgregory.net/rapid"
)

func TestWhateverFollowsAClosingItsStatementIsTheSameAndItsEntriesAddUpToIt(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(rt *rapid.T) {
		b := &bookkeeping{history: &history{ledger: start(attempt{t, rt}), rt: rt}, closed: map[string]string{}}
		b.begin()
		for range 4 {
			b.bill()
		}
		b.close()
		actions := b.actions()
		for name, do := range map[string]func(){
			"bill": b.bill, "refund": b.refund, "close": b.close,
			"void a note": func() { b.try(fmt.Sprintf("POST /credit-notes/n%d/void", b.upTo(b.notes))) },
			"rename": func() {
				b.try("PATCH /coupons/"+b.made("cpn"), fmt.Sprintf(`"name": "Name %[1]d", "reference": "ref%[1]d"`, b.position))
			},
			"move": func() {
				b.try("PATCH /settings", `"time_zone": `+b.pick(`"Pacific/Kiritimati"`, `"Pacific/Pago_Pago"`, `"UTC"`))
			},
		} {
			for i := range 4 {
				actions[fmt.Sprint(i*3, name)] = func(*rapid.T) { do() }
			}
		}
		rt.Repeat(actions)
		b.close()
		b.checkClosed()
		b.checkAgainstInvoices()
	})
}

// A bookkeeping is a history with credits and closings.
type bookkeeping struct {
	*history
	notes  int
	closed map[string]string // the answer to each request about closed days, just after their closing
}

// near gives a day within a month of today.
func (b *bookkeeping) near() string {
	return b.clock.Now().AddDate(0, 0, b.upTo(40)-30).Format(time.DateOnly)
}

func (b *bookkeeping) bill() {
	customer := b.customer()
	lines := fmt.Sprintf(`{"id": "a", "amount": %d, "tax_rate": 19}, {"id": "b", "amount": 777, "tax_rate": 7}`, 1000+b.upTo(1000))
	if b.invoices > 0 && b.upTo(3) == 3 {
		lines += fmt.Sprintf(`, {"id": "c", "amount": -%d, "credits": {"invoice_id": "i%d", "line_id": "a"}}`, b.upTo(300), b.upTo(b.invoices))
	}
	body := fmt.Sprintf(`"id": "i%d", "customer_id": %q, "subscription_id": "%[2]s1", "currency": "EUR", "tax_inclusive": true, "lines": [%s]`, b.invoices+1, customer, lines)
	if b.try("POST /invoices", body, dated(b.near()), b.pick(goodwillOff, discounts(), b.someClaims())).status == 201 {
		b.invoices++
	}
}

func (b *bookkeeping) refund() {
	body := fmt.Sprintf(`"id": "n%d", "invoice_id": "i%d", "reason": "refund"`, b.notes+1, b.upTo(b.invoices))
	if b.try("POST /credit-notes", body, dated(b.near()), b.pick(fmt.Sprintf(`"lines": [{"line_id": "a", "amount": %d}]`, b.upTo(500)), "")).status == 201 {
		b.notes++
	}
}

// close notes all that the books say of the days that it closes, and checks that it adds up.
func (b *bookkeeping) close() {
	through := b.clock.Now().AddDate(0, 0, -1-b.upTo(15))
	closing := b.try("POST /closings", fmt.Sprintf(`"through": %q`, through.Format(time.DateOnly)))
	if closing.status != 201 {
		return
	}
	days := "?to=" + through.AddDate(0, 0, 1).Format(time.DateOnly)
	if from := closing.answer.Get("from").Str; from != "" {
		days += "&from=" + from
	}
	ask := func(path string) gjson.Result {
		b.closed[path+"&format=csv"] = b.api.OK("GET "+path+"&format=csv", "").Body
		b.closed[path] = b.api.OK("GET "+path, "").Body
		return gjson.Parse(b.closed[path])
	}
	entries := ask("/reports/entries" + days + "&limit=1000").Get("data").Array()
	for grouping, fields := range map[string][2]string{"coupon": {"coupon_id", "coupon_id"}, "code": {"code_id", "code_id"}, "day": {"day", "booked_on"}} {
		statement, rows, totals := ask("/reports/statement"+days+"&group_by="+grouping), sums{}, sums{}
		for _, row := range statement.Get("data").Array() {
			rows.addRow(row.Get(fields[0]).Str+row.Get("currency").Str, row)
		}
		for currency, total := range statement.Get("totals").ForEach {
			totals.addRow(currency.Str, total)
		}
		if !maps.Equal(rows, sumsOf(entries, fields[1])) || !maps.Equal(totals, sumsOf(entries, "none")) || statement.Get("totals").Raw != closing.answer.Get("totals").Raw {
			b.rt.Fatalf("the closing %s\nhas the statement %s\nand the entries %v", closing.answer.Raw, statement.Raw, entries)
		}
	}
}

func (b *bookkeeping) checkClosed() {
	for path, want := range b.closed {
		if got := b.api.OK("GET "+path, "").Body; got != want {
			b.rt.Fatalf("%s was\n%s\nand is\n%s", path, want, got)
		}
	}
}

// checkAgainstInvoices compares the books with the documents that stand.
func (b *bookkeeping) checkAgainstInvoices() {
	left := sums{}
	for path, sign := range map[string]int64{"/invoices": -1, "/credit-notes": +1} {
		for _, document := range b.api.All(path) {
			if document.Get("status").Str != "void" {
				left.add(document.Get("currency").Str, sign*document.Get("discount_total").Int())
			}
		}
	}
	amounts, taxes := sums{}, sums{}
	for _, e := range b.api.All("/reports/entries") {
		left.add(e.Get("currency").Str, e.Get("amount").Int())
		amounts.add(e.Get("invoice_id").Str, e.Get("amount").Int())
		taxes.add(e.Get("invoice_id").Str, e.Get("tax_included").Int())
	}
	maps.DeleteFunc(taxes, func(invoice string, _ int64) bool { return amounts[invoice] != 0 })
	if len(left) > 0 || len(taxes) > 0 {
		b.rt.Fatalf("the entries are above the documents' discounts by %v, and wholly reversed discounts keep the tax %v", left, taxes)
	}
}

// sums leaves out what comes to 0.
type sums map[string]int64

func (s sums) add(key string, amount int64) {
	if s[key] += amount; s[key] == 0 {
		delete(s, key)
	}
}

func (s sums) addRow(key string, row gjson.Result) {
	for _, figure := range []string{"granted", "credited", "voided", "net", "tax_included"} {
		s.add(key+" "+figure, row.Get(figure).Int())
	}
}

// sumsOf adds entries up by one of their fields and their currency.
func sumsOf(entries []gjson.Result, field string) sums {
	s := sums{}
	for _, e := range entries {
		key, kind, amount := e.Get(field).Str+e.Get("currency").Str+" ", e.Get("kind").Str, e.Get("amount").Int()
		s.add(key+"net", amount)
		s.add(key+"tax_included", e.Get("tax_included").Int())
		if kind != "granted" {
			amount = -amount
		}
		s.add(key+kind, amount)
	}
	return s
}
