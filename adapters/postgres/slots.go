package postgres

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"github.com/couponry/couponry/commands"
)

// Load implements [commands.Slots].
func (s *Store) Load(ctx context.Context, name string) (commands.Slot, error) {
	slot := commands.Slot{Name: name}
	err := s.pool.QueryRow(ctx, `SELECT version, value FROM couponry_slots WHERE ledger = $1 AND name = $2`, s.ledger, name).
		Scan(&slot.Version, &slot.Value)
	if errors.Is(err, pgx.ErrNoRows) {
		err = nil
	}
	return slot, err
}

// Swap implements [commands.Slots].
func (s *Store) Swap(ctx context.Context, slot commands.Slot) (int64, error) {
	query := `UPDATE couponry_slots SET version = version + 1, value = $4 WHERE ledger = $1 AND name = $2 AND version = $3`
	if slot.Version == 0 {
		query = `INSERT INTO couponry_slots (ledger, name, version, value) VALUES ($1, $2, $3::bigint + 1, $4) ON CONFLICT DO NOTHING`
	}
	result, err := s.pool.Exec(ctx, query, s.ledger, slot.Name, slot.Version, slot.Value)
	if err == nil && result.RowsAffected() == 0 {
		err = commands.ErrConflict
	}
	return slot.Version + 1, err
}

// Names implements [commands.Slots].
func (s *Store) Names(ctx context.Context) ([]string, error) {
	rows, err := s.pool.Query(ctx, `SELECT name FROM couponry_slots WHERE ledger = $1 ORDER BY name`, s.ledger)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowTo[string])
}
