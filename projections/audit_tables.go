package projections

import (
	"context"
	_ "embed"
	"fmt"
	"time"
)

//go:embed audit_tables.sql
var auditTables string

// WriteAuditTables copies the views into an empty SQLite file, as plain tables
// with a column for each fact. The views' own tables are shaped for speed, and
// change between releases; these do not.
func (v *Views) WriteAuditTables(ctx context.Context, path string) error {
	s := v.writer.Snapshot
	var at *string
	if s.head.Position > 0 {
		at = new(s.at.Format(time.RFC3339Nano))
	}
	settings := s.Settings()

	s.exec(`ATTACH ? AS audit`, path)
	s.script("BEGIN")
	if s.err == nil {
		_, s.err = s.conn.ExecContext(ctx, auditTables) // slow enough to be worth interrupting
	}
	s.exec(`INSERT INTO audit.ledger VALUES (?, ?, ?, ?, ?)`, s.head.Position, s.head.Hash.String(), at, string(settings.Stacking), settings.TimeZone.String())
	s.script("COMMIT; DETACH audit")
	if s.err != nil {
		return fmt.Errorf("writing the tables: %w", s.err)
	}
	return nil
}
