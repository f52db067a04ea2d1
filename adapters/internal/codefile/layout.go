package codefile

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/table"
)

// A role is what the cells under a heading mean.
type role string

// A file has at most one column in each of these roles.
const (
	codeColumn     role = "code"
	limitColumn    role = "max_attachments"
	usedColumn     role = "attachments" // the uses so far, which count against the limit
	customerColumn role = "customer_id"
	startsColumn   role = "starts_at"
	expiresColumn  role = "expires_at"
	activeColumn   role = "active"
	statusColumn   role = "status"
)

// ownColumns lists, for messages, the names that a user is likely to want for a column.
const ownColumns = "code, max_attachments, attachments, customer_id, starts_at, expires_at and active"

// A file may have several columns in each of these roles.
const (
	deletedColumn     role = "deleted"     // true if the code cannot be used
	stoppedAtColumn   role = "stopped_at"  // filled if the code cannot be used
	redeemedAtColumn  role = "redeemed_at" // filled if the code is spent
	wasUsedColumn     role = "was_used"    // yes or no, beside a count of uses
	couponColumn      role = "coupon"      // differs between the codes of different coupons
	restrictionColumn role = "restriction" // limits one code in a way that Couponry cannot, so a row with a value here is refused
	termColumn        role = "term"        // a term that belongs on the coupon, so a value here only adds a note
	unclearColumn     role = "unclear"     // may be a limit or a count of uses, unless the file has both of those
	ignoredColumn     role = "ignored"
)

func (r role) single() bool {
	return slices.Contains([]role{codeColumn, limitColumn, usedColumn, customerColumn, startsColumn, expiresColumn, activeColumn, statusColumn}, r)
}

// headings lists the headings of each role, with commas between them.
type headings map[role]string

// A layout is one product's way of writing codes as a table.
type layout struct {
	name    string
	marks   string // the headings, besides the code's, by which it is recognised
	columns headings

	singleUse     bool   // every code can be used once
	zeroIsNoLimit bool   // a limit of 0 means that there is no limit
	emptyLimit    *int64 // what the product makes of a row that states no limit
	unixTimes     bool   // times may be seconds since 1970
	listsTitles   bool   // the column of codes also holds the titles of discounts that have no code
}

// A knownLayout is a layout whose headings are in folded form.
type knownLayout struct {
	layout
	roles map[string]role
}

func (l layout) roles() map[string]role {
	roles := map[string]role{}
	for r, names := range l.columns {
		for name := range strings.SplitSeq(names, ",") {
			roles[table.Folded(name)] = r
		}
	}
	return roles
}

var knownLayouts = sync.OnceValue(func() (all []knownLayout) {
	for _, l := range append([]layout{own}, exports...) {
		roles := own.roles()
		maps.DeleteFunc(roles, func(_ string, r role) bool { return r == codeColumn })
		maps.Copy(roles, l.roles())
		all = append(all, knownLayout{l, roles})
	}
	return all
})

func (l knownLayout) roleOf(heading string) role { return l.roles[table.Folded(heading)] }

// roleUnder is roleOf for a file whose columns the user may have renamed. A name that the user gave
// has Couponry's own meaning first, because a product may use expires_at, say, for something else.
func (l knownLayout) roleUnder(renames table.Renames, heading string) role {
	name, renamed := renames.Of(heading)
	if ours := knownLayouts()[0].roleOf(name); renamed && ours.single() {
		return ours
	}
	return l.roleOf(name)
}

// bestLayout returns the layout that fits a row best as a header, and a score. The score is 0 if the row
// cannot be a header. A title such as "Promo codes" could pass for a header, so a title must score less
// than the real header below it.
func bestLayout(r table.Row, renames table.Renames) (best knownLayout, bestScore int) {
	headings, present := map[string]string{}, map[string]bool{}
	for _, c := range r.Cells {
		name, _ := renames.Of(c.Text)
		headings[table.Folded(name)], present[table.Folded(name)], present[table.Folded(c.Text)] = c.Text, true, true
	}
	for _, l := range knownLayouts() {
		if l.marks != "" && slices.ContainsFunc(strings.Split(l.marks, ","), func(mark string) bool { return !present[table.Folded(mark)] }) {
			continue
		}
		score, hasCode := len(r.Cells), false
		for _, heading := range headings {
			named := l.roleUnder(renames, heading)
			if hasCode = hasCode || named == codeColumn; named != "" {
				score += 2
			}
		}
		if present["code"] {
			score++
		}
		if hasCode && score > bestScore {
			best, bestScore = l, score
		}
	}
	return best, bestScore
}

// checkRenames refuses a name that no layout has.
func checkRenames(renames table.Renames) error {
	for _, r := range renames {
		if !slices.ContainsFunc(knownLayouts(), func(l knownLayout) bool { return l.roleOf(r.Ours) != "" }) {
			return domain.InvalidField("column", "gives the name %s, which is not one of %s", table.Quoted(r.Ours), ownColumns)
		}
	}
	return nil
}
