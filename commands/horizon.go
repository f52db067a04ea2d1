package commands

import (
	"context"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// applyLog applies at least what the log held when it was called. Reading until
// nothing is left would last as long as another instance stayed busy, and this
// one would answer no command meanwhile.
func (w *writer) applyLog(ctx context.Context) error {
	head, err := w.store.Head(ctx)
	if err != nil {
		return err
	}
	return w.views.CatchUp(ctx, &horizon{source: w.store, position: head})
}

// A horizon ends a source with the first page that reaches a position and ends a command.
type horizon struct {
	source   projections.Source
	position int64
	reached  bool
}

func (h *horizon) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	if h.reached {
		return nil, nil
	}
	records, err := h.source.Read(ctx, after, limit)
	if n := len(records); n > 0 && records[n-1].Position >= h.position {
		// A header that cannot be read is for the replay to report.
		header, _ := records[n-1].ParseHeader()
		h.reached = header.End
	}
	return records, err
}
