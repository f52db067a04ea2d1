package console

import (
	"net/url"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

type tryData struct {
	Lines []lineRow
	Quote *waterfall
	// Unlaunched names the coupons and codes that the quote took as active, though they are not yet.
	Unlaunched []string
	// UnknownSubscription is the subscription's id, if the ledger does not know it. The API allows that, but in
	// this form it is probably a typing mistake.
	UnknownSubscription string
}

// Spare is an extra blank row, for browsers that cannot run the script that adds rows.
func (tryData) Spare() lineRow { return lineRow{form: newForm(nil)} }

func (f *form) quote() domain.QuoteRequest {
	bill := domain.Bill{
		CustomerID: f.text("customer_id"), SubscriptionID: f.text("subscription_id"), Plan: f.text("plan"),
		Currency: read(f, "currency", domain.ParseCurrency), TaxInclusive: f.checked("tax_inclusive"),
		TaxRounding:   domain.TaxRounding(f.text("tax_rounding")),
		BillingPeriod: f.period("billing_period", f.text("billing_period.start"), f.text("billing_period.end")),
		Attributes:    f.pairs("attributes"),
		NewCycle:      f.checked("new_cycle"),
	}
	for _, row := range f.lines() {
		bill.Lines = append(bill.Lines, row.line(bill.Currency))
	}
	for _, code := range f.list("codes") {
		bill.OneOffs = append(bill.OneOffs, domain.OneOff{Claim: domain.CouponSelector{Code: code}})
	}
	for _, coupon := range f.list("coupons") {
		bill.OneOffs = append(bill.OneOffs, domain.OneOff{Claim: domain.CouponSelector{Coupon: coupon}})
	}
	return domain.QuoteRequest{Bill: bill, IssuedAt: f.date("issued_at")}
}

// TryURL leads to the form with a coupon filled in, or with one of its codes if that is given.
func (*visit) TryURL(coupon domain.Coupon, code string) string {
	query := url.Values{}
	switch {
	case code != "":
		query.Set("codes", code)
	case coupon.Automatic && coupon.Status == domain.Active: // an invoice tries it unasked
	case strings.Contains(coupon.Reference, ","): // the field would read it as two
		query.Set("coupons", coupon.ID)
	default:
		query.Set("coupons", coupon.Reference)
	}
	if named := slices.Concat(coupon.Offer.Amounts.Currencies(), coupon.Offer.MaxAmounts.Currencies(), coupon.MinimumSubtotal.Currencies()); len(named) > 0 {
		query.Set("currency", named[0].String())
	}
	return link("try") + "?" + query.Encode()
}

func tryPage(v *visit) error {
	v.Form.suggest("currency", "EUR")
	return v.render("try", tryData{Lines: v.Form.lines()})
}

func tryInvoice(v *visit) error {
	request := v.Form.quote()
	if err := v.Form.check(request); err != nil {
		return err
	}
	answer, err := v.service.PreviewInvoice(v.ctx, v.caller, request)
	if err != nil {
		return err
	}
	preview := answer.Value
	quote := newWaterfall(projections.InvoiceDetails{Invoice: preview.Invoice}, preview.Explanation.In(v.style()))
	page := tryData{Lines: v.Form.lines(), Quote: &quote, Unlaunched: preview.Unlaunched}
	if id := request.SubscriptionID; id != "" {
		if _, err := v.service.Subscription(v.ctx, v.caller, id); domain.CodeOf(err) == domain.NotFound {
			page.UnknownSubscription = id
		} else if err != nil {
			return err
		}
	}
	return v.render("try", page)
}
