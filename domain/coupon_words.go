package domain

import (
	"fmt"
	"strings"
)

// Sentence reads the terms back in plain words, such as
// "25% off, up to 50.00 EUR an invoice, for 3 months, on plan pro."
func (t Terms) Sentence() string {
	clauses := []string{t.Offer.inWords()}
	if lasts := t.Duration.inWords(t.Offer.CarryOver); lasts != "" {
		clauses = append(clauses, lasts)
	}
	if scope := t.AppliesTo.inWords(); scope != "" {
		clauses = append(clauses, "on "+scope)
	}
	if len(t.MinimumSubtotal) > 0 {
		clauses = append(clauses, "when the subtotal is at least "+t.MinimumSubtotal.inWords("or"))
	}
	return strings.Join(clauses, ", ") + "."
}

func (o Offer) inWords() string {
	switch {
	case o.Type == PercentOff && len(o.MaxAmounts) > 0:
		return fmt.Sprintf("%s%% off, up to %s an invoice", o.Percent, o.MaxAmounts.inWords("or"))
	case o.Type == PercentOff:
		return fmt.Sprintf("%s%% off", o.Percent)
	case o.Type == FreeUsage:
		return counted(o.Quantity.text, "free metered unit")
	case o.CarryOver:
		return "A balance of " + o.Amounts.inWords("or") + " that carries over"
	}
	return o.Amounts.inWords("or") + " off"
}

// inWords is empty for an offer given on the spot, which has no duration.
func (d Duration) inWords(balance bool) string {
	switch d.Type {
	case Once:
		return "for one invoice"
	case Cycles:
		return "for " + counted(d.Count, "invoice")
	case Period:
		if d.IncludeEndDate {
			return "for " + counted(d.Count, string(d.Unit)) + " including the end date"
		}
		return "for " + counted(d.Count, string(d.Unit))
	case Forever:
		if balance {
			return "until it is spent"
		}
		return "forever"
	}
	return ""
}

func (s Scope) inWords() string {
	var lists []string
	add := func(noun string, names []string) {
		const mostNamed = 8
		if len(names) > mostNamed {
			names = append(names[:mostNamed:mostNamed], fmt.Sprintf("%d more", len(names)-mostNamed))
		}
		if len(names) > 0 {
			lists = append(lists, noun+" "+series(names, "or"))
		}
	}
	add("plan", s.Plans)
	add("category", s.Categories)
	add("product", s.Products)
	add("component", s.Components)
	return strings.Join(lists, " and ")
}

func (l Limits) inWords() string {
	var caps []string
	if l.Attachments != nil {
		caps = append(caps, counted(*l.Attachments, "attachment"))
	}
	if l.AttachmentsPerCustomer != nil {
		caps = append(caps, counted(*l.AttachmentsPerCustomer, "attachment")+" per customer")
	}
	if l.Redemptions != nil {
		caps = append(caps, counted(*l.Redemptions, "redemption"))
	}
	if len(l.Budget) > 0 {
		caps = append(caps, "a budget of "+l.Budget.inWords("and"))
	}
	if len(caps) == 0 {
		return "none"
	}
	return series(caps, "and")
}

func (m Amounts) inWords(conjunction string) string {
	var each []string
	for _, c := range m.Currencies() {
		each = append(each, c.Format(m[c]))
	}
	return series(each, conjunction)
}

// series writes "a, b and c".
func series(items []string, conjunction string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
	}
	return strings.Join(items, "")
}

// counted writes "1 invoice" or "3 invoices".
func counted[N int | int64 | string](n N, noun string) string {
	number := fmt.Sprint(n)
	if number == "1" {
		return "1 " + noun
	}
	return number + " " + noun + "s"
}
