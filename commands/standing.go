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
	var (
		standing Standing
		known    bool
	)
	lookUp := func(view *projections.Snapshot) error {
		standing = Standing{Actor: bootstrapAdmin, Now: s.now(view), Zone: view.Settings().TimeZone}
		if known = actorID == bootstrapAdmin.ID; known {
			return nil
		}
		var key domain.APIKey
		key, known = view.APIKey(actorID)
		standing.Actor, standing.KeyName = key.Actor(), key.Name
		return domain.CheckStanding(view, standing.Actor)
	}
	err := s.snapshot(ctx, lookUp)
	if err == nil && !known {
		// Another instance may have made the key a moment ago.
		if err = s.reachHead(ctx); err == nil {
			err = s.snapshot(ctx, lookUp)
		}
	}
	if err == nil && !known {
		err = domain.Refuse(domain.Unauthorized, "this ledger has no such API key")
	}
	if err != nil {
		return Standing{}, err
	}
	return standing, nil
}
