package couponfile

import (
	"fmt"
	"slices"

	"github.com/couponry/couponry/domain"
)

// A FilePlan says what applying a file does.
type FilePlan struct {
	Changes []FileChange `json:"changes" doc:"In the file's order, and then what is pruned. Empty if there is nothing to record."`
	Notes   []FileNote   `json:"notes" doc:"Where the ledger still differs from the file afterwards, and why."`
}

// A FileItem names a coupon, or one of its codes.
type FileItem struct {
	Coupon string      `json:"coupon" doc:"The coupon's reference."`
	Code   domain.Code `json:"code,omitzero" doc:"Absent if this is about the coupon itself."`
}

// A FileChange is what happens to one coupon or code.
type FileChange struct {
	Action Action `json:"action"`
	FileItem
	Fields []FieldChange `json:"fields"`
}

// An Action is a kind of change.
type Action string

// The actions.
const (
	Create Action = "create"
	Change Action = "change"
	Prune  Action = "prune"
)

// Options implements [domain.Enum].
func (Action) Options() []string { return []string{string(Create), string(Change), string(Prune)} }

// A FileNote tells of a coupon or a code that is left as it is.
type FileNote struct {
	FileItem
	Message string `json:"message" doc:"It reads on from the name of the coupon or the code."`
}

// A planner compares a file with a ledger. It changes neither.
type planner struct {
	ApplyRequest
	ledger Ledger
	zone   domain.Zone

	plan     FilePlan
	steps    []Step
	problems domain.Problems
}

// Prepare works out how to make a ledger match a valid file. It decides every step on a copy of the
// ledger, and refuses as Invalid with the place in the file of each one that fails.
//
// The steps come in stages. Those of one stage do not depend on each other, and may run in any order.
func Prepare(l Ledger, env domain.Env, r ApplyRequest) (_ FilePlan, stages [][]Step, _ error) {
	p := planner{ApplyRequest: r, ledger: l, zone: l.Settings().TimeZone}
	listed := map[string]bool{}
	for i, entry := range r.Coupons {
		listed[domain.ReferenceKey(entry.Reference)] = true
		p.coupon(couponPlace(i), entry)
	}
	for _, coupon := range byReference(l.UnarchivedCoupons()) {
		if !listed[domain.ReferenceKey(coupon.Reference)] {
			p.unlistedCoupon(coupon)
		}
	}

	slices.SortStableFunc(p.steps, func(a, b Step) int { return int(a.stage - b.stage) })
	rehearse(l, env, p.steps, &p.problems)
	if err := p.problems.Err(); err != nil {
		return FilePlan{}, nil, err
	}
	for i, step := range p.steps {
		if i == 0 || step.stage != p.steps[i-1].stage {
			stages = append(stages, nil)
		}
		stages[len(stages)-1] = append(stages[len(stages)-1], step)
	}
	return p.plan, stages, nil
}

func (p *planner) change(action Action, item FileItem, fields []FieldChange) {
	if len(fields) > 0 {
		p.plan.Changes = append(p.plan.Changes, FileChange{action, item, fields})
	}
}

func (p *planner) note(item FileItem, format string, args ...any) {
	p.plan.Notes = append(p.plan.Notes, FileNote{item, fmt.Sprintf(format, args...)})
}

// mayActivate reports whether the file may activate a coupon or a code that is off.
func (p *planner) mayActivate(id string) bool { return p.Reactivate || p.ledger.TurnedOffByFile(id) }
