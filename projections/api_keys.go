package projections

import "github.com/couponry/couponry/domain"

var (
	apiKeyRows = newListedTable("api_keys", asJSON[domain.APIKey](), rememberFew)
	keyHashes  = newTable("api_key_hashes", asPacked[string](), rememberNone) // the id of the key whose secret has each one
)

func (s *Snapshot) foldAPIKeys(event domain.Event) {
	switch e := event.(type) {
	case domain.APIKeyCreated:
		apiKeyRows.add(s, e.ID, e.APIKey)
		keyHashes.put(s, e.SecretHash, e.ID)
	case domain.APIKeyRevoked:
		key := apiKeyRows.value(s, e.KeyID)
		key.RevokedAt = domain.NullTime{Time: e.RevokedAt}
		apiKeyRows.put(s, e.KeyID, key)
		s.sawRevocation = true
	}
}

// KeyEpoch changes whenever a key may have stopped working. A key that a
// snapshot found good stays so while the epoch read before that snapshot lasts.
func (v *Views) KeyEpoch() int64 { return v.keyEpoch.Load() }

// APIKey implements [domain.State].
func (s *Snapshot) APIKey(id string) (domain.APIKey, bool) { return apiKeyRows.get(s, id) }

// APIKeyByHash finds a key, revoked or not, by the hash of its secret.
func (s *Snapshot) APIKeyByHash(secretHash string) (domain.APIKey, bool) {
	return apiKeyRows.get(s, keyHashes.value(s, secretHash))
}

// APIKeys lists the keys, revoked ones included.
func (s *Snapshot) APIKeys(p Paging) (Page[domain.APIKey], error) {
	return list(apiKeyRows.inOrder(s), p, asIs)
}
