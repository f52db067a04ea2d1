package postgres

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

// In every statement, $1 is the ledger.
const (
	headSQL = `SELECT coalesce((SELECT position FROM couponry_events WHERE ledger = $1 ORDER BY position DESC LIMIT 1), 0)`

	// appendSQL checks, inserts and notifies in one round trip and one commit. It yields no row if the
	// head is not at $2. If concurrent appends all pass that check, the primary key lets only one
	// succeed.
	appendSQL = `
WITH appended AS (
	INSERT INTO couponry_events (ledger, position, hash, header, data)
	SELECT $1, $2::bigint + n, hash, header, data
	FROM unnest($3::bytea[], $4::bytea[], $5::bytea[]) WITH ORDINALITY AS record (hash, header, data, n)
	WHERE (` + headSQL + `) = $2::bigint
	RETURNING position
)
SELECT pg_notify(` + channelSQL + `, max(position)::text) FROM appended HAVING count(*) > 0`

	// readSQL cuts a page off once it holds $4 bytes.
	readSQL = `
SELECT position, hash, header, data FROM (
	SELECT *, sum(length(header) + length(data)) OVER (ORDER BY position ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before
	FROM (SELECT position, hash, header, data FROM couponry_events WHERE ledger = $1 AND position > $2 ORDER BY position LIMIT $3) AS page
) AS sized
WHERE coalesce(before, 0) < $4 ORDER BY position`

	maxReadBytes    = 4 << 20
	uniqueViolation = "23505"
)

// Append implements [commands.Log].
func (s *Store) Append(ctx context.Context, records []journal.Record) error {
	if err := commands.CheckAppend(records); err != nil {
		return err
	}
	n := len(records)
	hashes, headers, data := make([][]byte, n), make([][]byte, n), make([][]byte, n)
	for i := range records {
		hashes[i], headers[i], data[i] = records[i].Hash[:], records[i].Header, records[i].Data
	}
	written, err := s.write(ctx, logLength, records[n-1].Position, appendSQL, s.ledger, records[0].Position-1, hashes, headers, data)
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok && failure.Code == uniqueViolation {
		return commands.ErrConflict
	}
	if err == nil && !written {
		return commands.ErrConflict
	}
	return err
}

// MaxCorrectionBytes implements [commands.CorrectionLimiter].
func (s *Store) MaxCorrectionBytes() int { return journal.MaxCorrectionBytes }

// Read implements [commands.Log].
func (s *Store) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	var records []journal.Record
	err := s.read(ctx, logLength, func(conn *pgx.Conn) (int64, error) {
		rows, err := conn.Query(ctx, readSQL, s.ledger, after, limit, maxReadBytes)
		if err != nil {
			return 0, err
		}
		if records, err = pgx.CollectRows(rows, scanRecord); err != nil || len(records) == 0 {
			return 0, err
		}
		return records[len(records)-1].Position, nil
	})
	if err != nil {
		return nil, err
	}
	return records, nil
}

func scanRecord(row pgx.CollectableRow) (r journal.Record, err error) {
	var hash []byte
	err = row.Scan(&r.Position, &hash, &r.Header, &r.Data)
	copy(r.Hash[:], hash)
	return r, err
}

// Head implements [commands.Log].
func (s *Store) Head(ctx context.Context) (int64, error) {
	var head int64
	err := s.read(ctx, logLength, func(conn *pgx.Conn) (int64, error) {
		err := conn.QueryRow(ctx, headSQL, s.ledger).Scan(&head)
		return head, err
	})
	if err != nil {
		return 0, err
	}
	return head, nil
}
