package audit

import "github.com/couponry/couponry/domain"

func closing(e domain.BooksClosed) reading {
	r := domain.ClosingRequest{Through: e.Through}
	return reading{
		doing: "closing the books through " + e.Through.String(), invalid: r.Validate(),
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) { return domain.CloseBooks(s, env, r) },
	}
}
