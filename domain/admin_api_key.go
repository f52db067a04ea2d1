package domain

import (
	"strings"
	"time"
)

const apiKeyPrefix = "key_"

// An APIKey lets its holder act in a role. The ledger keeps only a hash of the secret.
type APIKey struct {
	ID        string     `json:"id"`
	Name      string     `json:"name"`
	Role      Role       `json:"role"`
	Partner   NullString `json:"partner"`
	CreatedAt time.Time  `json:"created_at"`
	RevokedAt NullTime   `json:"revoked_at"`
}

// Actor is the key as the maker of a request.
func (k APIKey) Actor() Actor { return Actor{ID: k.ID, Role: k.Role, Partner: string(k.Partner)} }

// APIKeyCreated records a new key and the SHA-256 of its secret.
type APIKeyCreated struct {
	APIKey
	SecretHash string `json:"secret_hash"`
}

// Type implements [Event].
func (APIKeyCreated) Type() EventType { return TypeAPIKeyCreated }

// Subjects implements [Event].
func (e APIKeyCreated) Subjects() []Subject { return []Subject{{KindAPIKey, e.ID}} }

// APIKeyRevoked records that a key no longer works.
type APIKeyRevoked struct {
	KeyID     string    `json:"key_id"`
	RevokedAt time.Time `json:"revoked_at"`
}

// Type implements [Event].
func (APIKeyRevoked) Type() EventType { return TypeAPIKeyRevoked }

// Subjects implements [Event].
func (e APIKeyRevoked) Subjects() []Subject { return []Subject{{KindAPIKey, e.KeyID}} }

// An APIKeyRequest asks for a new API key.
type APIKeyRequest struct {
	Name    string `json:"name"`
	Role    Role   `json:"role"`
	Partner string `json:"partner,omitzero" doc:"The partner's name. Required for that role, and only for it."`
}

// Validate names every bad field.
func (r APIKeyRequest) Validate() error {
	var p Problems
	p.name("name", r.Name)
	requireOption(&p, "role", r.Role)
	if r.Role == PartnerRole {
		p.name("partner", r.Partner)
	} else if r.Partner != "" {
		p.Add("partner", "goes with the role partner only")
	}
	return p.Err()
}

// CreateAPIKey adds a key whose secret has the given hash.
func CreateAPIKey(env Env, r APIKeyRequest, secretHash string) (Decision, error) {
	key := APIKey{ID: env.NewID(apiKeyPrefix), Name: r.Name, Role: r.Role, Partner: NullString(r.Partner), CreatedAt: env.Now}
	return decided(key.ID, APIKeyCreated{key, secretHash})
}

// RevokeAPIKey stops a key for good. Revoking it again changes nothing.
func RevokeAPIKey(s State, env Env, id string) (Decision, error) {
	key, found := s.APIKey(id)
	if !found {
		return Decision{}, Missing("API key", id)
	}
	if !key.RevokedAt.IsZero() {
		return decided(id)
	}
	return decided(id, APIKeyRevoked{id, env.Now})
}

// CheckStanding refuses an actor whose API key has been revoked. Actors that
// the operator configures, such as the bootstrap admin, have no key in the ledger.
func CheckStanding(s State, actor Actor) error {
	if !strings.HasPrefix(actor.ID, apiKeyPrefix) {
		return nil
	}
	if key, found := s.APIKey(actor.ID); !found || !key.RevokedAt.IsZero() {
		return Refuse(Unauthorized, "the API key has been revoked; ask an admin for a new one")
	}
	return nil
}
