package commands

import (
	"context"

	"github.com/couponry/couponry/domain"
)

// edit is write for a command that records nothing if it changes nothing.
func edit[T any](ctx context.Context, s *Service, c Caller, cmd command[T]) (Answer[T], error) {
	decide := cmd.decide
	cmd.decide = func(state domain.State, env domain.Env) (domain.Decision, error) {
		decision, err := decide(state, env)
		return domain.SkipUnchanged(state, decision), err
	}
	return write(ctx, s, c, cmd)
}
