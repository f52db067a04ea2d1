package sqlite

import (
	"context"
	"database/sql"
	"errors"

	"github.com/couponry/couponry/commands"
)

// Load implements [commands.Slots].
func (s *Store) Load(ctx context.Context, name string) (commands.Slot, error) {
	slot := commands.Slot{Name: name}
	err := s.db.QueryRowContext(ctx, `SELECT version, value FROM slots WHERE name = ?`, name).Scan(&slot.Version, &slot.Value)
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return slot, err
}

// Swap implements [commands.Slots].
func (s *Store) Swap(ctx context.Context, slot commands.Slot) (int64, error) {
	query := `UPDATE slots SET version = ?2 + 1, value = ?3 WHERE name = ?1 AND version = ?2`
	if slot.Version == 0 {
		query = `INSERT INTO slots VALUES (?1, ?2 + 1, ?3) ON CONFLICT DO NOTHING`
	}
	if err := s.writing.Acquire(ctx, 1); err != nil {
		return 0, err
	}
	defer s.writing.Release(1)
	result, err := s.db.ExecContext(ctx, query, slot.Name, slot.Version, string(slot.Value))
	if err != nil {
		return 0, err
	}
	changed, err := result.RowsAffected()
	if err == nil && changed == 0 {
		err = commands.ErrConflict
	}
	if err == nil && slot.Erase {
		err = s.erase(context.WithoutCancel(ctx))
	}
	return slot.Version + 1, err
}

// Names implements [commands.Slots].
func (s *Store) Names(ctx context.Context) (names []string, err error) {
	rows, err := s.db.QueryContext(ctx, `SELECT name FROM slots ORDER BY name`)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var name string
		if err := rows.Scan(&name); err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, rows.Err()
}
