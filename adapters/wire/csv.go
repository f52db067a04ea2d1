package wire

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// A CSVColumn is one column of a CSV file of Ts.
type CSVColumn[T any] struct {
	Name string
	Cell func(T) string
}

// WriteCSV writes a header, and then the rows of each page from the first on.
// No cell that it writes is negative, so one that starts like a formula is a
// user's text, and gets a leading apostrophe to keep it text in a spreadsheet.
func WriteCSV[T any](w io.Writer, columns []CSVColumn[T], page projections.Page[T], next func(after string) (projections.Page[T], error)) (err error) {
	out := csv.NewWriter(w)
	cells := make([]string, len(columns))
	for i, column := range columns {
		cells[i] = column.Name
	}
	for err = out.Write(cells); err == nil; page, err = next(string(page.Next)) {
		for _, row := range page.Data {
			for i, column := range columns {
				cells[i] = asText(column.Cell(row))
			}
			if err := out.Write(cells); err != nil {
				return err
			}
		}
		if page.Next == "" {
			out.Flush()
			return out.Error()
		}
	}
	return err
}

func asText(cell string) string {
	for _, start := range []string{cell, strings.TrimSpace(cell)} {
		if strings.IndexAny(start, "=+-@\t\r\n") == 0 {
			return "'" + cell
		}
	}
	return cell
}

// SpendColumns are those of a spend report. Amounts are in minor units.
func SpendColumns(grouping projections.Grouping) []CSVColumn[projections.SpendRow] {
	type row = projections.SpendRow
	columns := []CSVColumn[row]{
		{"coupon_id", func(r row) string { return string(r.CouponID) }},
		{"reference", func(r row) string { return string(r.Reference) }},
		{"name", func(r row) string { return string(r.Name) }},
	}
	switch grouping {
	case projections.ByDay:
		columns = []CSVColumn[row]{{"day", func(r row) string { return string(r.Day) }}}
	case projections.ByCode:
		columns = append([]CSVColumn[row]{{"code", func(r row) string { return string(r.Code) }}}, columns...)
	case projections.ByCoupon:
	}
	return append(columns, []CSVColumn[row]{
		{"currency", func(r row) string { return r.Currency.String() }},
		{"redemptions", func(r row) string { return strconv.FormatInt(r.Redemptions, 10) }},
		{"amount", func(r row) string { return r.Amount.String() }},
	}...)
}

// SubscriptionColumns are those of a subscription report. Prices are in minor units.
func SubscriptionColumns() []CSVColumn[domain.Subscription] {
	type row = domain.Subscription
	price := func(amount *domain.Amount) string {
		if amount == nil {
			return ""
		}
		return strconv.FormatInt(int64(*amount), 10)
	}
	return []CSVColumn[row]{
		{"id", func(s row) string { return s.ID }},
		{"customer_id", func(s row) string { return s.CustomerID }},
		{"partner", func(s row) string { return string(s.Partner) }},
		{"offering_id", func(s row) string { return string(s.OfferingID) }},
		{"coupon_code", func(s row) string { return s.CouponCode }},
		{"discount_kind", func(s row) string { return string(s.DiscountKind) }},
		{"charged_by", func(s row) string { return string(s.ChargedBy) }},
		{"currency", func(s row) string {
			if s.Currency == nil {
				return ""
			}
			return s.Currency.String()
		}},
		{"original_price", func(s row) string { return price(s.OriginalPrice) }},
		{"purchase_price", func(s row) string { return price(s.PurchasePrice) }},
		{"created_at", func(s row) string { return s.CreatedAt.Format(time.RFC3339) }},
	}
}

// CodeColumns are those of a list of promotion codes. The first five are the ones that an import reads.
func CodeColumns() []CSVColumn[projections.CodeDetails] {
	type row = projections.CodeDetails
	instant := func(t domain.NullTime) string {
		if t.IsZero() {
			return ""
		}
		return t.String()
	}
	return []CSVColumn[row]{
		{"code", func(c row) string { return c.Code.String() }},
		{"max_attachments", func(c row) string {
			if c.MaxAttachments == nil {
				return ""
			}
			return strconv.FormatInt(*c.MaxAttachments, 10)
		}},
		{"customer_id", func(c row) string { return string(c.CustomerID) }},
		{"starts_at", func(c row) string { return instant(c.StartsAt) }},
		{"expires_at", func(c row) string { return instant(c.ExpiresAt) }},
		{"active", func(c row) string { return strconv.FormatBool(c.Active) }},
		{"attachments", func(c row) string { return strconv.FormatInt(c.Counts.Attachments, 10) }},
		{"redemptions", func(c row) string { return strconv.FormatInt(c.Counts.Redemptions, 10) }},
	}
}
