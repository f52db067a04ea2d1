package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

const (
	lastSQL = `SELECT coalesce(max(position), 0) FROM events`
	readSQL = `SELECT position, CAST(header AS BLOB), CAST(data AS BLOB), hash FROM events WHERE position > ? ORDER BY position`

	maxReadBytes = 4 << 20
	usualRead    = 1024 // records
	// rowsPerInsert events share a statement, which costs about a third less than one each.
	rowsPerInsert = 8
)

// insertSQL returns the statement that inserts so many rows. The casts let the driver pass bytes without
// copying them into strings. With OR FAIL, SQLite need not prepare to undo the single statement. That is
// safe because any failure rolls back the whole transaction.
func insertSQL(rows int) string {
	const row = `(?, CAST(? AS TEXT), CAST(? AS TEXT), ?)`
	return `INSERT OR FAIL INTO events VALUES ` + row + strings.Repeat(", "+row, rows-1)
}

// local returns a context that cannot be cancelled, and the error of the given one. It is for statements
// that wait only for the disk. With a context that can be cancelled, the driver starts a goroutine for
// each statement.
func local(ctx context.Context) (context.Context, error) {
	return context.WithoutCancel(ctx), ctx.Err()
}

// Append implements [commands.Log].
func (s *Store) Append(ctx context.Context, records []journal.Record) error {
	if err := commands.CheckAppend(records); err != nil {
		return err
	}
	if err := s.writing.Acquire(ctx, 1); err != nil {
		return err
	}
	defer s.writing.Release(1)
	ctx, err := local(ctx)
	if err != nil {
		return err
	}
	tx, err := s.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if err := s.insertAll(ctx, tx, records); err != nil {
		return errors.Join(err, tx.Rollback())
	}
	if err := tx.Commit(); err != nil {
		return err
	}
	s.head.Set(records[len(records)-1].Position)
	s.checkpointIfDue(ctx, records)
	return nil
}

func (s *Store) insertAll(ctx context.Context, tx *sql.Tx, records []journal.Record) error {
	var head int64
	if err := tx.StmtContext(ctx, s.last).QueryRowContext(ctx).Scan(&head); err != nil {
		return err
	}
	if head != records[0].Position-1 {
		return commands.ErrConflict
	}
	whole := len(records) - len(records)%rowsPerInsert
	if err := insertRows(ctx, tx.StmtContext(ctx, s.insertMany), rowsPerInsert, records[:whole]); err != nil {
		return err
	}
	return insertRows(ctx, tx.StmtContext(ctx, s.insertOne), 1, records[whole:])
}

// insertRows stores records with a statement that takes so many rows at a time.
func insertRows(ctx context.Context, insert *sql.Stmt, rows int, records []journal.Record) error {
	var values []any
	for chunk := range slices.Chunk(records, rows) {
		values = values[:0]
		for i := range chunk {
			r := &chunk[i]
			values = append(values, r.Position, r.Header, r.Data, r.Hash[:])
		}
		if _, err := insert.ExecContext(ctx, values...); err != nil {
			return err
		}
	}
	return nil
}

// MaxCorrectionBytes implements [commands.CorrectionLimiter].
func (s *Store) MaxCorrectionBytes() int { return journal.MaxCorrectionBytes }

// Read implements [commands.Log].
func (s *Store) Read(ctx context.Context, after int64, limit int) (records []journal.Record, err error) {
	if ctx, err = local(ctx); err != nil {
		return nil, err
	}
	rows, err := s.read.QueryContext(ctx, after)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	// The driver allocates each blob anew, so these can be kept without another copy.
	var header, data, hash sql.RawBytes
	var position int64
	for size := 0; len(records) < limit && size < maxReadBytes && rows.Next(); {
		header, data = nil, nil
		if err := rows.Scan(&position, &header, &data, &hash); err != nil {
			return nil, err
		}
		if records == nil {
			records = make([]journal.Record, 0, min(limit, usualRead))
		}
		r := journal.Record{Position: position, Header: header, Data: data}
		copy(r.Hash[:], hash)
		records, size = append(records, r), size+r.Size()
	}
	return records, rows.Err()
}

// Head implements [commands.Log].
func (s *Store) Head(ctx context.Context) (head int64, err error) {
	if ctx, err = local(ctx); err != nil {
		return 0, err
	}
	err = s.last.QueryRowContext(ctx).Scan(&head)
	return head, err
}

// Wait implements [commands.Log]. It needs to watch only this process's appends, because no other process
// writes to the file.
func (s *Store) Wait(ctx context.Context, after int64) (int64, error) {
	return s.head.Wait(ctx, after)
}
