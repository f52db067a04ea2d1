package rules

import (
	"fmt"
	"strings"
)

// Billing periods of 2027.
var (
	march     = between("2027-03-01", "2027-04-01")
	lateMarch = between("2027-03-16", "2027-04-01")
	april     = between("2027-04-01", "2027-05-01")
	may       = between("2027-05-01", "2027-06-01")
	year      = between("2027-03-01", "2028-03-01")
)

const (
	oneCycle   = `"duration": {"type": "cycles", "count": 1}`
	repeatable = `"repeatable": true`
	exclusive  = `"exclusive": true`
	taxed      = `"tax_rate": "20"`
)

func between(start, end string) string { return fmt.Sprintf(`{"start": %q, "end": %q}`, start, end) }

func during(period string) string { return `"period": ` + period }

func percentOff(rate int) string {
	return fmt.Sprintf(`"discount": {"type": "percent", "percent": "%d"}`, rate)
}

func amountOff(amount int64, options ...string) string {
	return `"discount": ` + object(`"type": "amount", "amounts": `+inEuros(amount), strings.Join(options, ","))
}

func monthsOfService(count int) string {
	return fmt.Sprintf(`"duration": {"type": "service", "count": %d, "unit": "month"}`, count)
}

func budgetOf(amount int64) string { return `"limits": {"budget": ` + inEuros(amount) + "}" }

func credits(invoice, line string) string {
	return fmt.Sprintf(`"credits": {"invoice_id": %q, "line_id": %q}`, invoice, line)
}

func item(id string, amount int64, members ...string) string {
	return object(fmt.Sprintf(`"id": %q, "amount": %d`, id, amount), strings.Join(members, ","))
}

// part is a line of a credit note.
func part(id string, amount int64, members ...string) string {
	return object(fmt.Sprintf(`"line_id": %q, "amount": %d`, id, amount), strings.Join(members, ","))
}

func items(all ...string) string { return `"lines": [` + strings.Join(all, ",") + "]" }

// billFor finalizes the next invoice, for a billing period.
func (l *ledger) billFor(period string, lines ...string) outcome {
	l.t.Helper()
	return l.invoice(`"billing_period": `+period, items(lines...))
}

// charge is billFor with the one line "a".
func (l *ledger) charge(period string, amount int64, members ...string) outcome {
	l.t.Helper()
	return l.billFor(period, item("a", amount, members...))
}

// refund issues a credit note for some parts or, without any, for all that stands.
func (l *ledger) refund(id, invoice string, parts ...string) outcome {
	l.t.Helper()
	members := []string{fmt.Sprintf(`"id": %q, "invoice_id": %q, "reason": "why"`, id, invoice)}
	if len(parts) > 0 {
		members = append(members, items(parts...))
	}
	return l.when("POST /credit-notes", members...)
}

// says checks that an explanation has some sentences, or parts of them.
func (o outcome) says(texts ...string) {
	o.t.Helper()
	sentences := o.ok().answer.Get("sentences").String()
	for _, text := range texts {
		if !strings.Contains(sentences, text) {
			o.t.Errorf("%s\nlacks %q in %s", o.request, text, sentences)
		}
	}
}
