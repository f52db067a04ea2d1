package commands

import (
	"context"
	"time"

	"github.com/couponry/couponry/commands/internal/engine"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// QueueLength is how many commands may wait.
const QueueLength = engine.QueueLength

// Panic runs a command that panics after its events have been applied.
func (s *Service) Panic(ctx context.Context, c Caller) error {
	_, err := write(ctx, s, c, command[struct{}]{
		name: "panic",
		decide: func(state domain.State, _ domain.Env) (domain.Decision, error) {
			return domain.EditSettings(state, domain.SettingsPatch{Stacking: domain.Set(domain.MostSpecific)})
		},
		answer: func(*projections.Snapshot, time.Time, string) struct{} { panic("on purpose") },
	})
	return err
}

// BeginFinalize queues an invoice, and returns a function that waits for its error.
func (s *Service) BeginFinalize(ctx context.Context, c Caller, r domain.InvoiceRequest) func() error {
	wait := begin(ctx, s, c, finalize(r))
	return func() error {
		_, err := wait()
		return err
	}
}
