package console

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
)

// A signer signs the values that a browser holds. Every instance of a ledger derives the same
// signing key, so nothing about a session is stored.
type signer struct{ key []byte }

func newSigner(config Config) signer {
	master := signer{[]byte(config.Secret)}
	return signer{master.sum("couponry console", config.AdminKey)}
}

func (s signer) sum(purpose, message string) []byte {
	mac := hmac.New(sha256.New, s.key)
	mac.Write([]byte(purpose + "\x00" + message))
	return mac.Sum(nil)
}

type signed[T any] struct {
	Value   T     `json:"v"`
	Expires int64 `json:"x"`
}

var base64URL = base64.RawURLEncoding

// sign returns a token that [verify] accepts for the same purpose until it expires.
func sign[T string | receipt | attempt](s signer, purpose string, value T, expires time.Time) string {
	payload, _ := json.Marshal(signed[T]{value, expires.Unix()}) // fails only on bad UTF-8, and then does not verify
	message := base64URL.EncodeToString(payload)
	return message + "." + base64URL.EncodeToString(s.sum(purpose, message))
}

func verify[T string | receipt | attempt](s signer, purpose, token string, now time.Time) (value T, ok bool) {
	message, signature, _ := strings.Cut(token, ".")
	if !hmac.Equal([]byte(signature), []byte(base64URL.EncodeToString(s.sum(purpose, message)))) {
		return value, false
	}
	var content signed[T]
	payload, err := base64URL.DecodeString(message)
	if err != nil || json.Unmarshal(payload, &content) != nil || now.Unix() >= content.Expires {
		return value, false
	}
	return content.Value, true
}
