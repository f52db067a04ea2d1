package domain

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/couponry/couponry/domain/internal/request"
)

// MaxImportedCodes is how many rows one file may have.
const MaxImportedCodes = maxGeneratedCodes

// A CodeRow is one promotion code as a file gives it.
type CodeRow struct {
	Row            int       `json:"row"` // as a spreadsheet numbers it
	Code           Code      `json:"code,omitzero"`
	MaxAttachments *int64    `json:"max_attachments,omitzero"`
	CustomerID     string    `json:"customer_id,omitzero"`
	StartsAt       SheetTime `json:"starts_at,omitzero"`
	ExpiresAt      SheetTime `json:"expires_at,omitzero"`
	// Used is how many attachments the file says were used up. They are already subtracted from MaxAttachments.
	Used int64 `json:"used,omitzero"`
	// Unread names the cells that could not be read, so that one answer lists them with the other problems.
	Unread Problems `json:"-"`
}

// A SheetTime is a Moment, or a local time in the ledger's zone, since spreadsheets have no offsets.
type SheetTime struct {
	Moment Moment `json:"moment"`
	Local  bool   `json:"local,omitzero"` // Moment holds the reading as if it were UTC
}

// In resolves the time in the ledger's zone.
func (t SheetTime) In(z Zone) Moment {
	if !t.Local {
		return t.Moment
	}
	wall := t.Moment.Start(Zone{})
	return At(time.Date(wall.Year(), wall.Month(), wall.Day(), wall.Hour(), wall.Minute(), wall.Second(), wall.Nanosecond(), z.Location()))
}

// limits resolves the row's limits and notes what is wrong with them.
func (r CodeRow) limits(p *Problems, s State, coupon Coupon) CodeLimits {
	zone := s.Settings().TimeZone
	request := CodeLimitsRequest{MaxAttachments: r.MaxAttachments, CustomerID: r.CustomerID, StartsAt: r.StartsAt.In(zone), ExpiresAt: r.ExpiresAt.In(zone)}
	request.validate(p)
	return request.resolve(p, s, coupon)
}

// An ImportRequest asks for the promotion codes of a file.
type ImportRequest struct {
	Coupon string    `json:"coupon"`
	Rows   []CodeRow `json:"rows"`
	DryRun bool      `json:"dry_run,omitzero"`
}

// Validate does not check the rows. [PlanImport] checks them.
func (r ImportRequest) Validate() error {
	var p Problems
	p.RequireName("coupon", r.Coupon)
	if len(r.Rows) == 0 {
		p.Add("file", "holds no codes")
	}
	return p.Err()
}

// An ImportPlan is a file that has passed its check.
type ImportPlan struct {
	CouponID string
	// Known marks the rows, by their index, whose code the coupon already has.
	Known []bool
	// Differing counts the known codes whose limits are not the file's. They stay as they are.
	Differing int
}

// PlanImport checks every row, and names every bad one. A code that the coupon has ever had is left alone, unless the
// code was withdrawn. So importing a file again does not reactivate a code or undo an edit.
//
// had reports whether the coupon once had a text that another coupon has used since.
func PlanImport(s State, r ImportRequest, had func(couponID string, text Code) bool) (ImportPlan, error) {
	check := ImportCheck{Coupon: r.Coupon}
	if err := check.Add(s, r.Rows, had); err != nil {
		return ImportPlan{}, err
	}
	return check.Plan()
}

// An ImportCheck is [PlanImport] for a file that is read some rows at a time.
type ImportCheck struct {
	Coupon string

	plan     ImportPlan
	problems Problems
	// firstRow is keyed by a hash of each code's key, which takes much less memory than the key.
	firstRow map[[12]byte]int32
}

// Add checks the next rows. It returns an error only if the coupon can have no new codes.
func (c *ImportCheck) Add(s State, rows []CodeRow, had func(couponID string, text Code) bool) error {
	coupon, err := findCouponForCodes(s, CurrentRules, cmp.Or(c.plan.CouponID, c.Coupon))
	if err != nil {
		return err
	}
	if c.plan.CouponID = coupon.ID; c.firstRow == nil {
		c.firstRow = map[[12]byte]int32{}
	}
	for _, row := range rows {
		p, known := slices.Clone(row.Unread), false
		last, used := s.CodeByText(row.Code)
		switch first, repeated := c.firstRowOf(row); {
		case row.Code.IsZero():
		case repeated:
			p.Add("code", "%s repeats row %d; letter case does not count", row.Code, first)
		case used && last.CouponID == coupon.ID && !last.Withdrawn:
			if known = true; row.differsFrom(last, s, coupon) {
				c.plan.Differing++
			}
		case used && had(coupon.ID, row.Code):
			known = true
		default:
			row.checkNew(&p, s, coupon)
		}
		c.plan.Known = append(c.plan.Known, known)
		addInRow(&c.problems, row.Row, p)
	}
	return nil
}

// firstRowOf notes a row's code, and returns the earlier row that has the same code, if any does.
func (c *ImportCheck) firstRowOf(row CodeRow) (first int32, repeated bool) {
	sum := sha256.Sum256([]byte(row.Code.Key()))
	if first, repeated = c.firstRow[[12]byte(sum[:])]; !repeated {
		c.firstRow[[12]byte(sum[:])] = int32(row.Row)
	}
	return first, repeated
}

// Plan returns the plan for the rows that were added, and names every bad one.
func (c *ImportCheck) Plan() (ImportPlan, error) { return c.plan, c.problems.Err() }

// differsFrom reports whether a code has other limits than the row. Take a row with a limit of 10, of which 3 are
// used. A code with a limit of 7 matches, because it could have been imported from the row. A code with a limit of 10
// matches too, because the row could have been downloaded from it.
func (r CodeRow) differsFrom(code PromotionCode, s State, coupon Coupon) bool {
	left := r.limits(new(Problems), s, coupon).key()
	whole := left
	whole.maxAttachments += r.Used
	return code.key() != left && code.key() != whole
}

func (r CodeRow) checkNew(p *Problems, s State, coupon Coupon) CodeLimits {
	if holder, taken := activeCode(s, r.Code); taken {
		other, _ := s.Coupon(holder.CouponID)
		p.Add("code", "%s is taken by the coupon %s (%s); deactivate it there or choose other text", r.Code, other.Reference, CodeTaken)
	}
	return r.limits(p, s, coupon)
}

// ImportCodes creates the codes of some rows of a plan, and returns how many it created. It checks the rows again,
// because the ledger may have changed since the plan was made.
func ImportCodes(s State, env Env, couponID string, rows []CodeRow) (events []Event, created int, err error) {
	coupon, err := findCouponForCodes(s, env.Rules, couponID)
	if err != nil {
		return nil, 0, err
	}
	var all Problems
	var groups []CodesCreated
	groupOf := map[limitsKey]int{}
	for _, row := range rows {
		if last, used := s.CodeByText(row.Code); used && last.CouponID == coupon.ID && !last.Withdrawn {
			continue
		}
		var p Problems
		limits := row.checkNew(&p, s, coupon)
		addInRow(&all, row.Row, p)
		i, grouped := groupOf[limits.key()]
		if !grouped {
			i, groupOf[limits.key()] = len(groups), len(groups)
			groups = append(groups, CodesCreated{CouponID: coupon.ID, CodeLimits: limits, CreatedAt: env.Now})
		}
		groups[i].Codes = append(groups[i].Codes, NewCode{ID: env.NewID(codePrefix), Code: row.Code})
		created++
	}
	if err := all.Err(); err != nil {
		return nil, 0, err
	}
	for _, group := range groups {
		events = append(events, group)
	}
	return events, created, nil
}

// A limitsKey holds a code's limits in a form that == compares by value. CodeLimits itself holds a pointer.
type limitsKey struct {
	capped              bool
	maxAttachments      int64
	customerID          NullString
	startsAt, expiresAt time.Time
}

func (l CodeLimits) key() limitsKey {
	key := limitsKey{customerID: l.CustomerID, startsAt: l.StartsAt.UTC(), expiresAt: l.ExpiresAt.UTC()}
	if l.MaxAttachments != nil {
		key.capped, key.maxAttachments = true, *l.MaxAttachments
	}
	return key
}

// RowField names a cell of a file as a Problem's field: "row 7: expires_at".
func RowField(row int, column string) string { return fmt.Sprintf("row %d: %s", row, column) }

func addInRow(p *Problems, row int, found Problems) {
	for _, problem := range found {
		p.Add(RowField(row, problem.Field), "%s", request.MessageOf(problem))
	}
}
