package usecase

import "github.com/couponry/couponry/domain"

// Clock guards reading the ledger's time, which every role may do.
var Clock Guard = everyRole{}

type everyRole struct{}

func (everyRole) Allows(a domain.Actor) bool {
	return a.May(domain.ReadOfferings) || a.May(domain.CheckCodes)
}

func (r everyRole) Check(a domain.Actor) error {
	if r.Allows(a) {
		return nil
	}
	return a.Require(domain.ReadOfferings)
}

// MoveClock sets a sandbox's clock.
var MoveClock = declare(Write[domain.ClockRequest]{
	Name: "move_clock", Needs: domain.Administer, Rule: domain.MoveClock,
	ReadBack: startsWith(func(_ Recorded, e domain.ClockMoved) Reading[domain.ClockRequest] {
		return asked(domain.ClockRequest{Now: domain.At(e.Now)}, "moving the clock")
	}),
})

// These two are recorded beside the writer, by a first start, a restore or a redaction. Only verify runs them from here.
var (
	_ = declare(Write[struct{}]{
		Name: "create_sandbox", BySystem: true,
		Rule: func(_ domain.State, env domain.Env, _ struct{}) (domain.Decision, error) {
			return domain.CreateSandbox(env)
		},
		ReadBack: startsWith(func(Recorded, domain.SandboxCreated) Reading[struct{}] {
			return asked(struct{}{}, "making the ledger a sandbox")
		}),
	})
	_ = declare(Write[domain.LedgerRedacted]{
		Name: "record_redaction", BySystem: true,
		Rule: func(s domain.State, _ domain.Env, e domain.LedgerRedacted) (domain.Decision, error) {
			return domain.RecordRedaction(s, e)
		},
		ReadBack: startsWith(func(_ Recorded, e domain.LedgerRedacted) Reading[domain.LedgerRedacted] {
			return asked(e, "recording a redaction")
		}),
	})
)
