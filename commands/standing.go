package commands

import (
	"context"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// A Standing is who an actor is now, and how the ledger tells the time.
type Standing struct {
	Actor   domain.Actor
	KeyName string // empty for the bootstrap admin
	Now     time.Time
	Zone    domain.Zone
}

// Standing looks up an actor whom [Service.Authenticate] let in earlier, on this
// instance or another. The caller must have its own proof of that. It refuses
// as Unauthorized once the actor's key is revoked.
func (s *Service) Standing(ctx context.Context, actorID string) (Standing, error) {
	var standing Standing
	key, err := s.findKey(ctx, func(view *projections.Snapshot) (domain.APIKey, bool) {
		standing = Standing{Now: s.engine.Now(view), Zone: view.Settings().TimeZone}
		if actorID == bootstrapAdmin.ID {
			return domain.APIKey{ID: bootstrapAdmin.ID, Role: bootstrapAdmin.Role}, true
		}
		return view.APIKey(actorID)
	})
	if err != nil {
		return Standing{}, err
	}
	standing.Actor, standing.KeyName = key.Actor(), key.Name
	return standing, nil
}
