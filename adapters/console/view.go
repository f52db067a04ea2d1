package console

import (
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

const (
	dateLayout = "2\u00a0Jan\u00a02006"
	timeLayout = dateLayout + ", 15:04"
)

// A view is what a template is given: the visit, and the data of a page or of a part of one.
type view struct {
	*visit
	Data any
}

// With hands data to a shared template.
func (v *visit) With(data any) view { return view{v, data} }

// What the signed-in role may do, so that pages can leave out the rest.

func (v *visit) MayAdminister() bool { return v.Actor.May(domain.Administer) }
func (v *visit) MayRead() bool       { return v.Actor.May(domain.ReadBusinessData) }
func (v *visit) MayCampaign() bool   { return v.Actor.May(domain.RunCampaigns) }
func (v *visit) MayDiscount() bool   { return v.Actor.May(domain.GiveDiscounts) }
func (v *visit) MayQuote() bool      { return v.Actor.May(domain.QuoteInvoices) }
func (v *visit) MayBill() bool       { return v.Actor.May(domain.RunBilling) }

// Date is an instant's day in the ledger's zone.
func (v *visit) Date(t time.Time) string { return t.In(v.Zone.Location()).Format(dateLayout) }

// InvoiceDate is an invoice's day in the zone that it was finalized under, as reports count it.
func (*visit) InvoiceDate(invoice domain.Invoice) string {
	return invoice.IssuedAt.In(invoice.TimeZone.Location()).Format(dateLayout)
}

// Time is an instant in the ledger's zone.
func (v *visit) Time(t time.Time) string { return t.In(v.Zone.Location()).Format(timeLayout) }

// Through formats an exclusive end for people. An end at midnight is shown as the day before it.
func (v *visit) Through(end time.Time) string {
	if v.Zone.AtMidnight(end) {
		return v.Date(end.Add(-time.Nanosecond))
	}
	return v.Time(end)
}

// daysInWords names the first day of a run and the last. It is empty for no days.
func daysInWords(d domain.Days) string {
	inWords := func(date domain.Date) string {
		day, _ := time.Parse(time.DateOnly, date.String()) // a date is always written so
		return day.Format(dateLayout)
	}
	switch d.End - d.Start {
	case 0:
		return ""
	case 1:
		return inWords(d.Start)
	}
	if d.End.String() == "9999-12-31" { // the window of a ramp that lasts forever
		return inWords(d.Start) + " onwards"
	}
	return inWords(d.Start) + " to " + inWords(d.End-1)
}

// Period says when a coupon or a code can be attached.
func (v *visit) Period(p domain.Validity) string {
	switch {
	case p.StartsAt.IsZero() && p.ExpiresAt.IsZero():
		return "Any time"
	case p.ExpiresAt.IsZero():
		return "From " + v.Date(p.StartsAt.Time)
	case p.StartsAt.IsZero():
		return "Through " + v.Through(p.ExpiresAt.Time)
	}
	return v.Date(p.StartsAt.Time) + " to " + v.Through(p.ExpiresAt.Time)
}

// DaysLeft counts the days until a time, rounded up.
func (v *visit) DaysLeft(end time.Time) string {
	const day = 24 * time.Hour
	return plural(int64((end.Sub(v.Now)+day-1)/day), "day") + " left"
}

// Coupon finds the coupon that a row names. It is empty if the role may not read it, or it is gone.
func (v *visit) Coupon(id string) (projections.CouponDetails, error) {
	if coupon, known := v.coupons[id]; known {
		return coupon, nil
	}
	answer, err := v.service.Coupon(v.ctx, v.caller, id)
	if code := domain.CodeOf(err); err != nil && code != domain.Forbidden && code != domain.NotFound {
		return answer.Value, err
	}
	if v.coupons == nil {
		v.coupons = map[string]projections.CouponDetails{}
	}
	v.coupons[id] = answer.Value
	return answer.Value, nil
}

// A pager holds the links from one page of a list. Either may be empty.
type pager struct{ First, Next string }

// Pager links to the first page of the list being shown, and to the one after a cursor.
func (v *visit) Pager(next domain.NullString) (p pager) {
	if v.posted() {
		return p // the URL is the action's, not the list's
	}
	if v.r.URL.Query().Get("after") != "" {
		p.First = v.Here("after", "")
	}
	if next != "" {
		p.Next = v.Here("after", string(next))
	}
	return p
}

// Here is the URL of this page's first rows, with one parameter changed.
func (v *visit) Here(name, value string) string {
	query := v.r.URL.Query()
	query.Del("after")
	if query.Set(name, value); value == "" {
		query.Del(name)
	}
	return strings.TrimSuffix(v.r.URL.EscapedPath()+"?"+query.Encode(), "?")
}

// CSV is the URL of all that this page lists, as a file. A page with filters must use a button of
// their form instead, so that the file goes by what is typed.
func (v *visit) CSV() string {
	return strings.TrimSuffix(v.r.URL.EscapedPath()+".csv?"+v.r.URL.RawQuery, "?")
}

// plural counts something: "1 code", "1,200 codes".
func plural(count any, noun string) string {
	number := grouped(count)
	if number != "1" {
		noun += "s"
	}
	return number + " " + noun
}

func times(count int64) string {
	if count == 1 {
		return "once"
	}
	return plural(count, "time")
}

// words turns a name of the API into a label: "used_up" is "Used up".
func words(name any) string {
	return capitalized(strings.NewReplacer("_", " ", ".", " ").Replace(fmt.Sprint(name)))
}

// fieldNames replaces the API's field names in a message with the labels that the forms use.
var fieldNames = strings.NewReplacer(
	"after starts_at", "after the first day",
	"is required: one of", "is required: choose",
	"can be service only with a discount of type percent or ramp", "months of service go with a percentage or a ramp only",
	"must be service or forever with a discount of type ramp", "a ramp lasts for months of service or forever",
	"duration once or cycles", "one invoice, some billing periods",
	"with duration once", "with lasting for one invoice",
	"with carry_over", "with carrying over",
	"give --max-attachments", "choose how often each code can be used",
	"--max-attachments", "your choice of how often each code can be used",
	" with --column", " below",
)

// asSentence makes a full sentence of a message that was written to follow a field's name.
func asSentence(message string) string {
	if verb, _, _ := strings.Cut(message, " "); verb == "is" || verb == "has" || verb == "holds" {
		message = "this " + message
	}
	return strings.TrimSuffix(capitalized(fieldNames.Replace(message)), ".") + "."
}

func capitalized(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + text[size:]
}
