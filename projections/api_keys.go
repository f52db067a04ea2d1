package projections

import (
	"maps"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections/internal/keys"
	"github.com/couponry/couponry/projections/internal/tables"
)

var (
	apiKeyRows = tables.NewListed("api_keys", tables.AsJSON[domain.APIKey](), tables.RememberFew)
	keyHashes  = tables.New("api_key_hashes", tables.AsPacked[string](), tables.RememberNone) // the id of the key whose secret has each one
)

func (s *Snapshot) foldAPIKeys(event domain.Event) {
	switch e := event.(type) {
	case domain.APIKeyCreated:
		apiKeyRows.Add(s.db, e.ID, e.APIKey)
		keyHashes.Put(s.db, e.SecretHash, e.ID)
	case domain.APIKeyRevoked:
		s.revokeKey(apiKeyRows.Value(s.db, e.KeyID), e.KeyID, e.RevokedAt)
	case domain.SandboxCreated:
		for id, key := range maps.Collect(apiKeyRows.Scan(s.db, keys.Span{})) {
			if key.RevokedAt.IsZero() {
				s.revokeKey(key, id, e.CreatedAt)
			}
		}
	}
}

func (s *Snapshot) revokeKey(key domain.APIKey, id string, at time.Time) {
	key.RevokedAt = domain.NullTime{Time: at}
	apiKeyRows.Put(s.db, id, key)
	s.sawRevocation = true
}

// KeyEpoch changes whenever a key may have stopped working. A key that a
// snapshot found good stays so while the epoch read before that snapshot lasts.
func (v *Views) KeyEpoch() int64 { return v.keyEpoch.Load() }

// APIKey implements [domain.State].
func (s *Snapshot) APIKey(id string) (domain.APIKey, bool) { return apiKeyRows.Get(s.db, id) }

// APIKeyByHash finds a key, revoked or not, by the hash of its secret.
func (s *Snapshot) APIKeyByHash(secretHash string) (domain.APIKey, bool) {
	return apiKeyRows.Get(s.db, keyHashes.Value(s.db, secretHash))
}

// APIKeys lists the keys, revoked ones included.
func (s *Snapshot) APIKeys(p Paging) (Page[domain.APIKey], error) {
	return list(apiKeyRows.InOrder(s.db), p, asIs)
}
