package couponfile

import (
	"maps"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
)

// Export describes the coupons that are not archived, and their codes that were created one by
// one. Coupons are in the order of their references, and codes in the order of their texts.
func Export(l Ledger) (file CouponFile) {
	zone := l.Settings().TimeZone
	for _, coupon := range byReference(l.UnarchivedCoupons()) {
		entry := FileCoupon{CouponRequest: couponAsWritten(coupon.CouponDefinition, zone), Status: coupon.Status, Codes: []FileCode{}}
		codes := singleCodesByText(l, coupon.ID)
		for _, key := range slices.Sorted(maps.Keys(codes)) {
			code := codes[key]
			written := FileCode{Code: code.Code, CodeLimitsRequest: limitsAsWritten(within(code.CodeLimits, coupon.CouponDefinition), zone)}
			if !code.Active {
				written.Active = new(false)
			}
			entry.Codes = append(entry.Codes, written)
		}
		file.Coupons = append(file.Coupons, entry)
	}
	return file
}

func byReference(coupons []domain.Coupon) []domain.Coupon {
	slices.SortFunc(coupons, func(a, b domain.Coupon) int {
		return strings.Compare(domain.ReferenceKey(a.Reference), domain.ReferenceKey(b.Reference))
	})
	return coupons
}

// singleCodesByText returns one code for each text: the active one, or else the newest. A text
// is left out if a generated or imported code of the same coupon has taken it over.
func singleCodesByText(l Ledger, couponID string) map[string]domain.PromotionCode {
	codes := map[string]domain.PromotionCode{}
	for _, code := range l.SingleCodes(couponID) {
		if !code.Active {
			if _, takenOver := batchCode(l, couponID, code.Code); takenOver {
				continue
			}
		}
		if key := code.Code.Key(); !codes[key].Active {
			codes[key] = code
		}
	}
	return codes
}

// batchCode finds the generated or imported code of a coupon that was last active under a text.
func batchCode(l Ledger, couponID string, text domain.Code) (domain.PromotionCode, bool) {
	code, found := l.CodeByText(text)
	return code, found && code.CouponID == couponID && code.BatchID != "" && !code.Withdrawn
}

// within returns the limits that hold for a code, where its coupon has been tightened since the code was
// made. A new code cannot be looser than its coupon, so only these can be applied to another ledger.
func within(l domain.CodeLimits, coupon domain.CouponDefinition) domain.CodeLimits {
	if most := coupon.Limits.Attachments; most != nil && l.MaxAttachments != nil && *l.MaxAttachments > *most {
		l.MaxAttachments = most
	}
	// If the code's dates lie outside the coupon's, it can never be used. One of its dates is enough to say so.
	shared, overlap := l.Overlap(coupon.Validity)
	if !overlap {
		shared = domain.Validity{}
	}
	if !l.StartsAt.IsZero() && l.StartsAt.Before(coupon.StartsAt.Time) {
		l.StartsAt = shared.StartsAt
	}
	if !coupon.ExpiresAt.IsZero() && l.ExpiresAt.After(coupon.ExpiresAt.Time) {
		l.ExpiresAt = shared.ExpiresAt
	}
	return l
}

func couponAsWritten(d domain.CouponDefinition, zone domain.Zone) domain.CouponRequest {
	r := d.Request()
	r.StartsAt, r.ExpiresAt = datesAsWritten(d.Validity, zone)
	return r
}

func limitsAsWritten(l domain.CodeLimits, zone domain.Zone) domain.CodeLimitsRequest {
	r := l.Request()
	r.StartsAt, r.ExpiresAt = datesAsWritten(l.Validity, zone)
	return r
}

// datesAsWritten gives each end as a bare date if that means the same in the ledger's zone, and otherwise as a time.
func datesAsWritten(v domain.Validity, zone domain.Zone) (startsAt, expiresAt domain.Moment) {
	startsAt, expiresAt = domain.At(v.StartsAt.Time), domain.At(v.ExpiresAt.Time)
	if day, err := domain.ParseMoment(zone.Day(v.StartsAt.Time)); err == nil && day.Start(zone).Equal(v.StartsAt.Time) {
		startsAt = day
	}
	if day, err := domain.ParseMoment(zone.LastDay(v.ExpiresAt.Time)); err == nil && day.End(zone).Equal(v.ExpiresAt.Time) {
		expiresAt = day
	}
	return startsAt, expiresAt
}
