package simulation

import (
	"fmt"
	"maps"
	"slices"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// closeBooks makes the request a closing through one instance's yesterday, which can be another's today.
func (w *world) closeBooks(r *request) {
	ctx, today := w.t.Context(), domain.Zone{}.Date(w.instances[w.random.IntN(instances)].clock.Now().AddDate(0, 0, w.daysMoved))
	r.kind, r.do = "close", func(s *commands.Service, c commands.Caller) (string, error) {
		answer, err := s.CloseBooks(ctx, c, domain.ClosingRequest{Through: today - 1})
		return closingSummary(answer.Value.BooksClosed, answer.Value.Hash), err
	}
}

func closingSummary(closed domain.BooksClosed, hash journal.Hash) string {
	return fmt.Sprint(closed.Through, closed.Totals, hash)
}

// bookings are the net discounts of each day, kept from the log with none of the product's folds.
type bookings struct {
	net      map[domain.Date]int64
	dated    map[string]domain.Date // by the id of each invoice and credit note
	granted  map[string]int64       // by the id of each invoice
	closed   domain.Date
	closings []string
	late     int
}

func (b *bookings) book(day domain.Date, amount int64) {
	if amount != 0 && day <= b.closed {
		b.late++
	}
	b.net[max(day, b.closed+1)] += amount
}

func (b *bookings) read(entry journal.Entry) error {
	today := domain.Zone{}.Date(entry.At)
	switch e := entry.Event.(type) {
	case domain.InvoiceFinalized:
		for _, step := range e.Steps {
			b.granted[e.ID] += int64(step.Amount)
		}
		b.dated[e.ID] = today
		b.book(today, b.granted[e.ID])
	case domain.InvoiceVoided:
		b.book(max(today, b.dated[string(e.InvoiceID)]), -b.granted[string(e.InvoiceID)])
	case domain.CreditEvent:
		credit, sign := e.Change()
		day := max(today, b.dated[string(credit.InvoiceID)])
		switch e := e.(type) {
		case domain.CreditNoteIssued:
			b.dated[e.ID] = today
		case domain.CreditNoteVoided:
			day = max(day, b.dated[e.ID])
		case domain.ProrationVoided:
			day = max(day, b.dated[e.ProratedBy])
		}
		for _, line := range credit.Lines {
			b.book(day, -int64(sign*line.Discount))
		}
	case domain.BooksClosed:
		var want int64
		for day := range b.net {
			if b.closed < day && day <= e.Through {
				want += b.net[day]
			}
		}
		var got domain.Total
		for _, total := range e.Totals {
			got = got.Plus(total.Net)
		}
		if e.Through <= b.closed || e.Through >= today || got != domain.NewTotal(0, want) {
			return fmt.Errorf("closes through %s on %s with %s, after a closing through %s and %d booked since", e.Through, today, got, b.closed, want)
		}
		b.closed, b.closings = e.Through, append(b.closings, closingSummary(e, entry.Record.Hash))
	}
	return nil
}

// checkClosings compares each closing, each answer to one and each instance's statement with the log.
func (w *world) checkClosings(caller commands.Caller) {
	b := bookings{net: map[domain.Date]int64{}, dated: map[string]domain.Date{}, granted: map[string]int64{}}
	for command, err := range projections.Commands(w.t.Context(), w.store, journal.Head{}) {
		if err != nil {
			w.t.Fatal(err)
		}
		for _, entry := range command {
			if err := b.read(entry); err != nil {
				w.t.Fatalf("event %d %v", entry.Position, err)
			}
		}
	}
	w.met["entry dated in closed days"] += b.late
	for _, r := range w.requests {
		for _, answer := range r.answers {
			if r.kind == "close" && !slices.Contains(b.closings, answer.text) {
				w.t.Errorf("%s was acknowledged as the closing %s, and the log has %v", r.id, answer.text, b.closings)
			}
		}
	}
	for i, in := range w.instances {
		statement, err := in.Statement(w.t.Context(), caller, projections.StatementQuery{GroupBy: projections.StatementGrouping(projections.ByDay)})
		got, want := map[string]domain.Total{}, map[string]domain.Total{}
		for day, net := range b.net {
			got[day.String()], want[day.String()] = domain.Total{}, domain.NewTotal(0, net)
		}
		for _, row := range statement.Value.Data {
			got[string(row.Day)] = row.Net
		}
		if err != nil || !maps.Equal(got, want) {
			w.t.Errorf("instance %d has booked %v (%v), and the log %v", i, got, err, want)
		}
	}
}
