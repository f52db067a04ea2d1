package commands

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

const (
	personSlots = storage.PersonSlots
	// personSwaps is how often a change is tried while the same person's other sign-ins write to their slot.
	personSwaps = 5
)

// A Person signs in at an identity provider. The log has only their id. The
// rest is kept in a slot beside the log, where it can be changed and erased.
type Person struct {
	ID   string      `json:"-"` // from [domain.PersonID]
	Name string      `json:"name,omitzero"`
	Role domain.Role `json:"role,omitzero"` // as of their latest sign-in
	// Account is their email address or user name. It tells apart two people of one name.
	Account string `json:"account,omitzero"`
	// SignedInAt is when they were last let in. [Service.Admit] sets it.
	SignedInAt time.Time `json:"signed_in_at,omitzero"`
}

// A personRecord is what a person's slot holds. It is empty once they are forgotten.
type personRecord struct {
	Person
	// SessionStamp is drawn anew whenever the person goes from having no role to having one. See [Standing].
	SessionStamp string `json:"session_stamp,omitzero"`
}

func (r personRecord) empty() bool { return r == personRecord{Person: Person{ID: r.ID}} }

// Admit records what an identity provider has just said of a person. The caller must have
// verified it. The role then applies to all of the person's sessions, on every instance.
// A person without a role is refused as Forbidden, and their sessions end for good.
func (s *Service) Admit(ctx context.Context, p Person) error {
	if !domain.IsPerson(p.ID) {
		return domain.InvalidField("id", "is not a person's")
	}
	if !p.Role.ForPeople() {
		err := s.changePerson(ctx, p.ID, func(known *personRecord) { known.Role = "" })
		return cmp.Or(err, domain.Refuse(domain.Forbidden, "your account has no role in Couponry; ask an admin for one"))
	}
	p.SignedInAt = s.clock().UTC().Truncate(time.Second)
	return s.changePerson(ctx, p.ID, func(known *personRecord) {
		if known.Role == "" {
			known.SessionStamp = rand.Text()
		}
		known.Person = p
	})
}

// People lists, by name, those who have signed in and have not been forgotten.
func (s *Service) People(ctx context.Context, c Caller) (people []Person, _ error) {
	if err := s.mayManagePeople(ctx, c); err != nil {
		return nil, err
	}
	names, err := s.slots.Names(ctx)
	if err != nil {
		return nil, s.peopleUnreachable(ctx, err)
	}
	for _, name := range names {
		if id, ok := strings.CutPrefix(name, personSlots); ok {
			person, _, err := s.loadPerson(ctx, id)
			if err != nil {
				return nil, err
			} else if !person.empty() {
				people = append(people, person.Person)
			}
		}
	}
	slices.SortStableFunc(people, func(a, b Person) int { return cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })
	return people, nil
}

// ForgetPerson ends a person's sessions for good, and erases all that is kept of them but their id. They can sign in again.
func (s *Service) ForgetPerson(ctx context.Context, c Caller, id string) error {
	if err := s.mayManagePeople(ctx, c); err != nil {
		return err
	}
	if !domain.IsPerson(id) {
		return domain.Missing("person", id)
	}
	return s.changePerson(ctx, id, func(known *personRecord) { *known = personRecord{Person: Person{ID: id}} })
}

func (s *Service) mayManagePeople(ctx context.Context, c Caller) error {
	_, err := read(ctx, s, c, usecase.People, func(*projections.Snapshot, time.Time) (struct{}, error) { return struct{}{}, nil })
	return err
}

func (s *Service) loadPerson(ctx context.Context, id string) (personRecord, Slot, error) {
	person := personRecord{Person: Person{ID: id}}
	slot, err := s.slots.Load(ctx, personSlots+id)
	if err == nil && slot.Version > 0 {
		err = json.Unmarshal(slot.Value, &person)
	}
	return person, slot, s.peopleUnreachable(ctx, err)
}

// changePerson stores a change to a person's record. It stores nothing for someone who was never let in.
func (s *Service) changePerson(ctx context.Context, id string, change func(*personRecord)) error {
	for try := 1; ; try++ {
		record, slot, err := s.loadPerson(ctx, id)
		if err != nil {
			return err
		}
		known := record
		if change(&record); record == known {
			return nil
		}
		value, err := json.Marshal(record)
		if err != nil {
			return err
		}
		_, err = s.slots.Swap(ctx, Slot{Name: personSlots + id, Value: value, Version: slot.Version, Erase: record.empty()})
		if !errors.Is(err, ErrConflict) || try == personSwaps {
			return s.peopleUnreachable(ctx, err)
		}
	}
}

// peopleUnreachable logs the store's error, if there is one, and returns a refusal in its place.
func (s *Service) peopleUnreachable(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil {
		return err
	}
	s.logger.WarnContext(ctx, "a person's slot could not be used", "error", err)
	return domain.Refuse(domain.Unavailable, "the store does not answer; try again shortly")
}

// namePeople fills in the names and accounts of the actors who are people. One who has been forgotten keeps their id.
func (s *Service) namePeople(ctx context.Context, entries []HistoryEntry) error {
	people := map[string]personRecord{}
	for i, entry := range entries {
		if !domain.IsPerson(entry.Actor) {
			continue
		}
		person, loaded := people[entry.Actor]
		if !loaded {
			var err error
			if person, _, err = s.loadPerson(ctx, entry.Actor); err != nil {
				return err
			}
			people[entry.Actor] = person
		}
		entries[i].ActorName, entries[i].ActorAccount = cmp.Or(person.Name, person.ID), person.Account
	}
	return nil
}
