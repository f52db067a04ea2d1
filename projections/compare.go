package projections

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strings"
)

// unbatched reads the tables whose rows depend on how commands were batched, in a form that does not.
var unbatched = map[string]string{
	"feed_recent": `SELECT group_concat(hex(mentions), '' ORDER BY seq) AS mentions FROM feed_recent`,
}

// Inspect runs a query on a snapshot of views that another process may be
// writing to. It fails with [ErrOutdated] if another release wrote them.
func Inspect(ctx context.Context, db *sql.DB, query func(*Snapshot) error) (err error) {
	s, err := openSnapshot(ctx, db)
	if err != nil {
		return err
	}
	defer func() {
		if s.err != nil {
			err = s.err
		}
		s.rollback()
		err = errors.Join(err, s.close())
	}()
	s.exec("BEGIN")
	s.checkRelease()
	if s.loadProgress(); s.err != nil {
		return s.err
	}
	return query(s)
}

// Compare returns an error that names the first row in which the views differ
// from ones replayed to the same position. It goes by the schema, so it covers
// every table without knowing any.
func (s *Snapshot) Compare(ctx context.Context, replayed *Snapshot) error {
	if !slices.Equal(s.layout(), replayed.layout()) {
		return errors.New("their tables have been altered")
	}
	for _, table := range replayed.tables() {
		if err := s.compareTable(ctx, replayed.session, table); err != nil {
			return err
		}
	}
	s.checkPages()
	return s.err
}

func (s *session) compareTable(ctx context.Context, replayed *session, table string) error {
	query, special := unbatched[table]
	if !special {
		order := column[string](replayed, `SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk`, table)
		if len(order) == 0 {
			order = []string{"rowid"}
		}
		query = "SELECT * FROM " + table + " ORDER BY " + strings.Join(order, ", ")
	}
	next, stop := iter.Pull(s.cells(query))
	defer stop()
	for want := range replayed.cells(query) {
		got, more := next()
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case !more:
			return fmt.Errorf("table %s lacks the row %s", table, want)
		case !reflect.DeepEqual(got.values, want.values):
			return fmt.Errorf("table %s has the row %s where the log gives %s", table, got.against(want), want.against(got))
		}
	}
	if got, more := next(); more {
		return fmt.Errorf("table %s has the row %s, which the log does not give", table, got)
	}
	return nil
}

// cells are a row of any table. Each value has the type that SQLite stored.
type cells struct {
	names  []string
	values []any
}

// cells yields each row of a query, which is valid until the next.
func (s *session) cells(query string) iter.Seq[cells] {
	return func(yield func(cells) bool) {
		if s.err != nil {
			return
		}
		rows, err := s.conn.QueryContext(context.Background(), query)
		if err != nil {
			s.fail(err)
			return
		}
		defer rows.Close()
		names, err := rows.Columns()
		row, dest := cells{names, make([]any, len(names))}, make([]any, len(names))
		for i := range dest {
			dest[i] = &row.values[i]
		}
		for err == nil && rows.Next() {
			if err = rows.Scan(dest...); err == nil && !yield(row) {
				break
			}
		}
		s.fail(errors.Join(err, rows.Err()))
	}
}

func (c cells) String() string { return c.against(c) }

// against writes the row briefly, showing of a long value the part where it departs from the other's.
func (c cells) against(other cells) string {
	const width = 80
	var shown []string
	for i, name := range c.names {
		text, rival := cellText(c.values[i]), cellText(other.values[i])
		if text != rival && len(text) > width {
			same := 0
			for same < min(len(text), len(rival)) && text[same] == rival[same] {
				same++
			}
			if same > width/2 {
				text = "…" + text[same-width/2:]
			}
		}
		if len(text) > width {
			text = text[:width] + "…"
		}
		shown = append(shown, name+"="+strings.ToValidUTF8(text, ""))
	}
	return "(" + strings.Join(shown, ", ") + ")"
}

func cellText(value any) string {
	if blob, ok := value.([]byte); ok {
		return fmt.Sprintf("x'%x'", blob)
	}
	return fmt.Sprint(value)
}
