package couponfile

import (
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
)

// A stage says when a step runs. Turning things off comes first, because it frees the texts of codes and room for
// automatic promotions. Activating comes last, so a run that fails halfway has made nothing usable too early.
type stage int

const (
	turningOff stage = iota
	defining
	addingInactiveCodes // a text must be free for that, so these come before the active code that has the same text
	settingCodes
	closing
	activating
)

// A Step is one command of a plan.
type Step struct {
	Name   string // that of its use case
	Needs  usecase.Guard
	Decide func(domain.State, domain.Env) (domain.Decision, error)

	stage stage
	// place is the entry of the file that asks for the step, and blamed the field to name if the step is refused.
	place, blamed string
}

func stepOf[R any](when stage, use *usecase.Write[R], request R) Step {
	return Step{Name: use.Name, Needs: use, stage: when, Decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
		if err := usecase.Validate(usecase.Parts(request)); err != nil {
			return domain.Decision{}, err
		}
		decision, err := use.Rule(s, env, request)
		return domain.SkipUnchanged(s, decision), err
	}}
}

func (p *planner) add(step Step) { p.steps = append(p.steps, step) }

func (s Step) at(place, blamed string) Step {
	s.place, s.blamed = place, blamed
	return s
}

// ifStillOffByFile makes a step that activates something give way to a person who has stopped it since the plan was made.
func (s Step) ifStillOffByFile(id string) Step {
	decide := s.Decide
	s.Decide = func(state domain.State, env domain.Env) (domain.Decision, error) {
		if l, ok := state.(Ledger); !ok || !l.TurnedOffByFile(id) {
			return domain.Decision{}, domain.Refuse(domain.InvalidTransition, "somebody has switched or stopped %s since the plan was made", id)
		}
		return decide(state, env)
	}
	return s
}

// rehearse decides some steps in turn, each on the ledger as the earlier ones would leave it, and notes their refusals.
func rehearse(l Ledger, env domain.Env, steps []Step, p *domain.Problems) {
	r := &rehearsal{
		Ledger: l, promotions: l.ActivePromotions(),
		coupons: map[string]domain.Coupon{}, references: map[string]string{}, codes: map[string]domain.PromotionCode{}, texts: map[string]string{},
	}
	undefined := map[string]bool{} // the places of the coupons whose other steps would only repeat a refusal
	for _, step := range steps {
		coupon, _, _ := strings.Cut(step.place, ".")
		if undefined[coupon] {
			continue
		}
		decision, err := step.Decide(r, env)
		if addRefusal(p, step.place, step.blamed, err); err != nil && step.stage == defining {
			undefined[coupon] = true
		}
		for _, event := range decision.Events {
			r.record(event)
		}
	}
}

// A rehearsal is a ledger with some unrecorded changes to its coupons and codes.
type rehearsal struct {
	Ledger
	coupons           map[string]domain.Coupon
	codes             map[string]domain.PromotionCode
	references, texts map[string]string // ids, by key
	promotions        []domain.Coupon
}

func (r *rehearsal) record(event domain.Event) {
	switch subject := event.Subjects()[0]; subject.Kind {
	case domain.KindCoupon:
		coupon, _ := r.Coupon(subject.ID)
		coupon = coupon.Evolve(event)
		r.coupons[coupon.ID], r.references[domain.ReferenceKey(coupon.Reference)] = coupon, coupon.ID
		r.promotions = domain.EvolvePromotions(r.promotions, coupon)
	default:
		code, _ := r.Code(subject.ID)
		code = code.Evolve(event)
		if r.codes[code.ID] = code; code.Active {
			r.texts[code.Code.Key()] = code.ID
		}
	}
}

func (r *rehearsal) Coupon(id string) (domain.Coupon, bool) {
	if coupon, changed := r.coupons[id]; changed {
		return coupon, true
	}
	return r.Ledger.Coupon(id)
}

func (r *rehearsal) CouponByReference(reference string) (domain.Coupon, bool) {
	if id, changed := r.references[domain.ReferenceKey(reference)]; changed {
		return r.Coupon(id)
	}
	return r.Ledger.CouponByReference(reference)
}

func (r *rehearsal) Code(id string) (domain.PromotionCode, bool) {
	if code, changed := r.codes[id]; changed {
		return code, true
	}
	return r.Ledger.Code(id)
}

func (r *rehearsal) CodeByText(text domain.Code) (domain.PromotionCode, bool) {
	if id, changed := r.texts[text.Key()]; changed {
		return r.Code(id)
	}
	code, _ := r.Ledger.CodeByText(text)
	return r.Code(code.ID)
}

func (r *rehearsal) ActivePromotions() []domain.Coupon { return slices.Clone(r.promotions) }
