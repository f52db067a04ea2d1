package projections

import "github.com/couponry/couponry/domain"

var apiKeySchema = []string{listedTable("api_keys"), lookupTable("api_key_hashes")}

type apiKeyView struct {
	apiKeys       *table[domain.APIKey]
	keyHashes     *table[string] // the id of the key whose secret has each one
	sawRevocation bool           // in this transaction
}

func (s *Snapshot) openAPIKeys() {
	s.apiKeys = newTable[domain.APIKey](s, "api_keys", rememberFew)
	s.keyHashes = newTable[string](s, "api_key_hashes", rememberNone)
}

func (s *Snapshot) foldAPIKeys(event domain.Event) {
	switch e := event.(type) {
	case domain.APIKeyCreated:
		s.apiKeys.put(e.ID, e.APIKey)
		s.keyHashes.put(e.SecretHash, e.ID)
	case domain.APIKeyRevoked:
		key := s.apiKeys.value(e.KeyID)
		key.RevokedAt = domain.NullTime{Time: e.RevokedAt}
		s.apiKeys.put(e.KeyID, key)
		s.sawRevocation = true
	}
}

// KeyEpoch changes whenever a key may have stopped working. A key that a
// snapshot found good stays so while the epoch read before that snapshot lasts.
func (v *Views) KeyEpoch() int64 { return v.keyEpoch.Load() }

// APIKey implements [domain.State].
func (s *Snapshot) APIKey(id string) (domain.APIKey, bool) { return s.apiKeys.get(id) }

// APIKeyByHash finds a key, revoked or not, by the hash of its secret.
func (s *Snapshot) APIKeyByHash(secretHash string) (domain.APIKey, bool) {
	return s.apiKeys.get(s.keyHashes.value(secretHash))
}

// APIKeys lists the keys, revoked ones included.
func (s *Snapshot) APIKeys(p Paging) (Page[domain.APIKey], error) {
	return list(s.apiKeys, filter{}, p, asIs)
}
