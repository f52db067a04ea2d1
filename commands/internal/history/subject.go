package history

import (
	"context"
	"iter"
	"slices"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// EventsOf yields the events up to a position that name a subject, from where
// the paging starts. Its limit is how many are fetched at a time.
func (r Reader) EventsOf(ctx context.Context, subject domain.Subject, p projections.Paging, until int64) iter.Seq2[journal.Entry, error] {
	return func(yield func(journal.Entry, error) bool) {
		for {
			var page projections.Page[int64]
			if err := r.Views.Read(ctx, func(view *projections.Snapshot) (err error) {
				page, err = view.Feed(projections.FeedQuery{Subject: subject.ID, Paging: p})
				return err
			}); err != nil {
				yield(journal.Entry{}, err)
				return
			}
			positions := slices.DeleteFunc(slices.Clone(page.Data), func(position int64) bool { return position > until })
			for record, err := range r.Fetch(ctx, positions) {
				var entry journal.Entry
				if err == nil {
					entry, err = journal.Open(record)
				}
				if err != nil {
					yield(entry, err)
					return
				}
				// The index is by id alone, and two kinds of subject can share an id that a caller chose.
				if slices.Contains(entry.Event.Subjects(), subject) && !yield(entry, nil) {
					return
				}
			}
			if p.After = string(page.Next); p.After == "" || !p.NewestFirst && len(positions) < len(page.Data) {
				return
			}
		}
	}
}
