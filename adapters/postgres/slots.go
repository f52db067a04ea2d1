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
	err := s.read(ctx, slotVersion(name), func(conn *pgx.Conn) (int64, error) {
		err := conn.QueryRow(ctx, `SELECT version, value FROM couponry_slots WHERE ledger = $1 AND name = $2`, s.ledger, name).
			Scan(&slot.Version, &slot.Value)
		if errors.Is(err, pgx.ErrNoRows) {
			err = nil
		}
		return slot.Version, err
	})
	if err != nil {
		return commands.Slot{Name: name}, err
	}
	return slot, nil
}

// Swap implements [commands.Slots].
func (s *Store) Swap(ctx context.Context, slot commands.Slot) (int64, error) {
	query := `UPDATE couponry_slots SET version = version + 1, value = $4 WHERE ledger = $1 AND name = $2 AND version = $3`
	if slot.Version == 0 {
		query = `INSERT INTO couponry_slots (ledger, name, version, value) VALUES ($1, $2, $3::bigint + 1, $4) ON CONFLICT DO NOTHING`
	}
	written, err := s.write(ctx, slotVersion(slot.Name), slot.Version+1, query, s.ledger, slot.Name, slot.Version, slot.Value)
	if err == nil && !written {
		err = commands.ErrConflict
	}
	return slot.Version + 1, err
}

// Names implements [commands.Slots].
func (s *Store) Names(ctx context.Context) ([]string, error) {
	var names []string
	err := s.read(ctx, slotCount, func(conn *pgx.Conn) (int64, error) {
		rows, err := conn.Query(ctx, `SELECT name FROM couponry_slots WHERE ledger = $1 ORDER BY name`, s.ledger)
		if err == nil {
			names, err = pgx.CollectRows(rows, pgx.RowTo[string])
		}
		return int64(len(names)), err
	})
	if err != nil {
		return nil, err
	}
	return names, nil
}
