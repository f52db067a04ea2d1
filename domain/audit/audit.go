// Package audit checks a ledger's recorded commands against the rules, on the
// state that the commands before them left. Like domain, it is pure.
//
// Each check returns a *[journal.Fault] that names the event to blame.
package audit

import (
	"cmp"
	"fmt"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// Decision checks one whole command on the state just before it. It works out
// the request from the events and decides it again, which must give the very
// events that were recorded.
func Decision(s domain.State, command []journal.Entry) error {
	if err := cmp.Or(checkHeaders(s, command), checkNewIDs(s, command)); err != nil {
		return err
	}
	actor, err := actorOf(s, command[0])
	if err != nil {
		return err
	}
	readings, err := read(s, command)
	if err != nil {
		return err
	}

	// The fault to report is that of the likeliest reading under today's rules.
	for _, r := range readings {
		for state, rules := range rulesEverInForce(s) {
			failure := r.check(state, domain.Env{Now: command[0].At, Actor: actor, Rules: rules, NewID: handOut(r.ids)}, command)
			if failure == nil {
				return nil
			}
			err = cmp.Or(err, failure)
		}
	}
	return err
}

// A reading is a request that could have led to a recorded command.
type reading struct {
	doing string // such as `voiding invoice "inv_1"`
	// needs is what the actor must be allowed. The zero value is for admins.
	needs domain.Permission
	// bySystem marks what only the service itself does.
	bySystem bool
	// invalid is the result of validating the request.
	invalid error
	// ids are those that the decision made, in order.
	ids    []string
	decide func(domain.State, domain.Env) (domain.Decision, error)
}

func (r reading) check(s domain.State, env domain.Env, command []journal.Entry) error {
	if r.bySystem != (env.Actor.ID == systemActor) || !env.Actor.May(r.needs) {
		return fault(command[0], "%s is not something that %q may do", r.doing, env.Actor.ID)
	}
	if r.invalid != nil {
		return refused(command, r.doing, r.invalid)
	}
	decision, err := r.decide(s, env)
	if err != nil {
		return refused(command, r.doing, err)
	}
	return compare(command, r.doing, decision.Events)
}

func refused(command []journal.Entry, doing string, refusal error) error {
	return fault(command[0], "%s again is refused as %s", doing, refusal.Error())
}

func fault(e journal.Entry, format string, args ...any) error {
	return &journal.Fault{Position: e.Position, Err: fmt.Errorf(format, args...)}
}
