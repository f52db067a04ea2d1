package audit

import (
	"cmp"
	"slices"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/domain/usecase"
)

// brokerActor records the commands that arrive from a message broker. It has no API key.
const brokerActor = "broker"

// receipts is the part of a state that remembers idempotency keys.
type receipts interface {
	Receipt(actor, key string, part int) (journal.Receipt, bool)
}

// sandboxes is the part of a state that knows a sandbox's clock.
type sandboxes interface{ Sandbox() domain.Sandbox }

// checkHeaders checks that the events have the headers that one command gives them.
func checkHeaders(s domain.State, command []journal.Entry) error {
	first := command[0]
	if ledger, ok := s.(sandboxes); ok && first.At.Before(ledger.Sandbox().MovedTo) {
		return fault(first, "it is dated before %s, to which the sandbox's clock had been moved", ledger.Sandbox().MovedTo.Format(time.RFC3339))
	}
	for _, e := range command {
		switch {
		case !slices.Equal(e.Subjects, journal.SubjectIDs(e.Event)):
			return fault(e, "its subjects are not the ones that its data names")
		case !e.At.Equal(first.At) || e.Actor != first.Actor || e.RequestID != first.RequestID:
			return fault(e, "its time, actor or request id is not that of its command's first event")
		case e.Version != domain.FormatVersion(e.Event) && domain.FormatVersion(e.Event) <= journal.Version: // newer rules get a fault of their own
			return fault(e, "its version is %d, and its data is of version %d", e.Version, domain.FormatVersion(e.Event))
		case e.Role != "" && (e.Position != first.Position || !domain.IsPerson(e.Actor) || !e.Role.ForPeople()):
			return fault(e, "it has the role %.20q, and only the first event of a person's command has one of the roles for people", e.Role)
		case e.Receipt != nil && !e.End:
			return fault(e, "it has an idempotency key, and is not its command's last event")
		case e.Receipt != nil && keyUsed(s, e):
			return fault(e, "its idempotency key %q had been used, so the request would have been a repeat", e.Receipt.Key)
		}
	}
	return nil
}

func keyUsed(s domain.State, e journal.Entry) (used bool) {
	if known, ok := s.(receipts); ok {
		_, used = known.Receipt(e.Actor, e.Receipt.Key, e.Receipt.Part)
	}
	return used
}

// actorOf returns who recorded an event, with the role that they had. An actor
// without a key is the operator's own, and may be an admin.
func actorOf(s domain.State, e journal.Entry) (domain.Actor, error) {
	actor := domain.Actor{ID: e.Actor, Role: domain.AdminRole}
	if e.Actor == "" || domain.CheckStanding(s, actor) != nil {
		return actor, fault(e, "its actor %q is not an API key that was in force", e.Actor)
	}
	if key, found := s.APIKey(e.Actor); found {
		return key.Actor(), nil
	}
	// The first releases did not record a person's role. They may have been an admin, and were never a partner.
	if domain.IsPerson(e.Actor) {
		actor.Role = cmp.Or(e.Role, actor.Role)
		return actor, nil
	}
	if e.Actor == brokerActor {
		actor.Role = domain.BillingRole
	}
	// A program that embeds the service can act for a partner under an id of its own.
	if created, ok := e.Event.(domain.SubscriptionCreated); ok && created.Partner != "" && !slices.Contains([]string{"admin", usecase.SystemActor, brokerActor}, e.Actor) {
		actor.Role, actor.Partner = domain.PartnerRole, string(created.Partner)
	}
	return actor, nil
}
