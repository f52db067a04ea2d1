// Package exceptions stores what a connector has found that needs a person. It knows no particular billing system.
//
// Each exception has a subject, which is the id of an invoice, a credit note or a subscription.
// A subject has at most one exception of each kind.
package exceptions

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/couponry/couponry/cmd/internal/slotmap"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
	"github.com/couponry/couponry/projections"
)

// An Entry is an exception as it is stored.
type Entry struct {
	billing.Exception
	// Seen is the connector's digest of the subject when it raised the exception.
	Seen string `json:"seen,omitzero"`
}

func (e Entry) open() bool { return e.DismissedBy == "" }

// A List is safe for concurrent use.
type List struct{ entries *slotmap.Map[Entry] }

// New returns the list that is stored under a name.
func New(slots commands.Slots, name string) *List { return &List{slotmap.New[Entry](slots, name)} }

func idOf(subject string, kind billing.ExceptionKind) string { return subject + "." + string(kind) }

func subjectOf(id string) string { return id[:max(strings.LastIndex(id, "."), 0)] }

// Of returns a subject's exceptions, dismissed ones included.
func (l *List) Of(ctx context.Context, subject string) (found []Entry, _ error) {
	entries, err := l.entries.Read(ctx, slotmap.PartOf(subject))
	for id, e := range entries {
		if subjectOf(id) == subject {
			found = append(found, e)
		}
	}
	return found, err
}

// Set gives a subject the exceptions that were found, and removes its others, except for those of the kinds to keep.
// An exception that is found again with the same amount keeps its age, and stays dismissed if it was.
func (l *List) Set(ctx context.Context, subject string, found []Entry, keep ...billing.ExceptionKind) error {
	return l.entries.Update(ctx, slotmap.PartOf(subject), func(entries map[string]Entry) bool {
		before := maps.Clone(entries)
		maps.DeleteFunc(entries, func(id string, e Entry) bool { return subjectOf(id) == subject && !slices.Contains(keep, e.Kind) })
		for _, e := range found {
			e.ID, e.RaisedAt = idOf(subject, e.Kind), time.Now().UTC().Truncate(time.Second)
			if old, known := before[e.ID]; known && old.Amount == e.Amount && (e.Amount != 0 || old.Sentence == e.Sentence) {
				e.RaisedAt, e.RemedyBy, e.DismissedBy = old.RaisedAt, old.RemedyBy, old.DismissedBy
			}
			entries[e.ID] = e
		}
		return !maps.Equal(before, entries)
	})
}

// SetKind is [List.Set] for one kind. It leaves the subject's other exceptions alone.
func (l *List) SetKind(ctx context.Context, subject string, kind billing.ExceptionKind, found ...Entry) error {
	var others []billing.ExceptionKind
	for _, other := range kind.Options() {
		if other != string(kind) {
			others = append(others, billing.ExceptionKind(other))
		}
	}
	return l.Set(ctx, subject, found, others...)
}

// Get finds an exception, or refuses as NotFound.
func (l *List) Get(ctx context.Context, id string) (billing.Exception, error) {
	return l.Change(ctx, id, func(*billing.Exception) {})
}

// Change edits an exception, or refuses as NotFound.
func (l *List) Change(ctx context.Context, id string, edit func(*billing.Exception)) (billing.Exception, error) {
	var e Entry
	var found bool
	err := l.entries.Update(ctx, slotmap.PartOf(subjectOf(id)), func(entries map[string]Entry) bool {
		if e, found = entries[id]; !found {
			return false
		}
		before := e
		edit(&e.Exception)
		entries[id] = e
		return e != before
	})
	if err == nil && !found {
		err = domain.Refuse(domain.NotFound, "there is no exception %q; it may have been settled", id)
	}
	return e.Exception, err
}

// Open lists the exceptions that have not been dismissed.
func (l *List) Open(ctx context.Context, q billing.Query) (projections.Page[billing.Exception], error) {
	entries, err := l.entries.Page(ctx, q.After, q.Limit, Entry.open)
	page := projections.Page[billing.Exception]{Next: entries.Next}
	for _, e := range entries.Data {
		page.Data = append(page.Data, e.Exception)
	}
	return page, err
}

// CountOpen counts the exceptions that have not been dismissed.
func (l *List) CountOpen(ctx context.Context) (count int64, _ error) {
	err := l.entries.Each(ctx, func(_ string, e Entry) {
		if e.open() {
			count++
		}
	})
	return count, err
}

// BeingRemedied lists the open exceptions whose remedy a person has asked for.
func (l *List) BeingRemedied(ctx context.Context) (found []billing.Exception, _ error) {
	err := l.entries.Each(ctx, func(_ string, e Entry) {
		if e.open() && e.RemedyBy != "" {
			found = append(found, e.Exception)
		}
	})
	return found, err
}

// Forget removes the dismissed exceptions that were raised before a time. It keeps those about
// a refused code, because they stop the code from being tried again at every renewal.
func (l *List) Forget(ctx context.Context, before time.Time) error {
	for part := range slotmap.Parts {
		err := l.entries.Update(ctx, part, func(entries map[string]Entry) bool {
			count := len(entries)
			maps.DeleteFunc(entries, func(_ string, e Entry) bool {
				return !e.open() && e.RaisedAt.Before(before) && e.Kind != billing.CodeRefused
			})
			return len(entries) < count
		})
		if err != nil {
			return err
		}
	}
	return nil
}
