package commands

import (
	"context"
	"time"

	"github.com/couponry/couponry/commands/internal/history"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

const maxWaitSeconds = 60

// An Event is a stored event as the feed shows it: its header, its data and its hash.
type Event = history.Event

// An EventQuery picks events from the feed.
type EventQuery struct {
	projections.FeedQuery
	Wait int64 `json:"wait,omitzero" doc:"Seconds to wait, up to 60, if there is no event yet."`
}

// Events lists committed events.
func (s *Service) Events(ctx context.Context, c Caller, q EventQuery) (Answer[projections.Page[Event]], error) {
	positions, err := s.poll(ctx, c, q)
	answer := Answer[projections.Page[Event]]{projections.Page[Event]{Next: positions.Value.Next}, positions.Outcome}
	if err != nil {
		return answer, err
	}
	page, size := &answer.Value, 0
	for record, err := range s.history.Fetch(ctx, positions.Value.Data) {
		var header journal.Header
		if err == nil {
			header, err = record.ParseHeader()
		}
		if err != nil {
			return answer, s.logUnreadable(ctx, err)
		}
		if size > projections.MaxPageBytes {
			page.Next = projections.Cursor(page.Data[len(page.Data)-1].Position)
			break
		}
		page.Data, size = append(page.Data, Event{Header: header, Data: record.Data, Hash: record.Hash, Sandbox: s.IsSandbox()}), size+record.Size()
	}
	return answer, nil
}

// poll returns the positions of the events that match a query. If there are none and the query asks to
// wait, poll waits for one.
func (s *Service) poll(ctx context.Context, c Caller, q EventQuery) (Answer[projections.Page[int64]], error) {
	if q.Wait < 0 {
		return Answer[projections.Page[int64]]{}, domain.InvalidField("wait", "must not be below 0")
	}
	waiting, cancel := context.WithTimeout(ctx, time.Duration(min(q.Wait, maxWaitSeconds))*time.Second)
	defer cancel()
	defer context.AfterFunc(s.draining, cancel)()
	for {
		answer, err := read(ctx, s, c, usecase.Events, func(view *projections.Snapshot, _ time.Time) (projections.Page[int64], error) {
			if err := domain.CheckStanding(view, c.Actor); err != nil {
				return projections.Page[int64]{}, err
			}
			return view.Feed(q.FeedQuery)
		})
		if err != nil || len(answer.Value.Data) > 0 || waiting.Err() != nil || s.engine.WaitPast(waiting, answer.Position) != nil {
			return answer, err
		}
	}
}
