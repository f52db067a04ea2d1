package access

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"
)

var personID = regexp.MustCompile(`^person_[0-9a-f]{32}$`)

// PersonID returns the actor id of someone who signs in at an identity provider. The id is a hash of the provider's
// issuer and the person's subject. So the id stays the same while those do, and reveals neither.
func PersonID(issuer, subject string) string {
	return fmt.Sprintf("person_%.16x", sha256.Sum256([]byte(issuer+"\x00"+subject)))
}

// IsPerson reports whether an actor's id was made by [PersonID].
func IsPerson(actorID string) bool {
	return strings.HasPrefix(actorID, "person_") && personID.MatchString(actorID)
}

// ForPeople reports whether a person who signs in can have the role. The other roles are for programs, and need an
// API key.
func (r Role) ForPeople() bool {
	return r == AdminRole || r == BillingRole || r == AuditorRole || r == MarketerRole || r == SupportRole
}
