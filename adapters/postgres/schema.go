package postgres

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// createSQL is one transaction. IF NOT EXISTS alone fails when two instances
// start together, so they queue on a lock, whose key spells "couponry".
//
// Events are bytea because the hash covers their bytes: jsonb rewrites them,
// and text passes through the database's encoding.
const createSQL = `
SELECT pg_advisory_xact_lock(x'636f75706f6e7279'::bigint);
CREATE TABLE IF NOT EXISTS couponry_events (
	position bigint NOT NULL,
	ledger   text COLLATE "C" NOT NULL,
	hash     bytea NOT NULL,
	header   bytea NOT NULL,
	data     bytea NOT NULL,
	PRIMARY KEY (ledger, position)
);
CREATE TABLE IF NOT EXISTS couponry_slots (
	ledger  text COLLATE "C" NOT NULL,
	name    text COLLATE "C" NOT NULL,
	version bigint NOT NULL,
	value   bytea NOT NULL,
	PRIMARY KEY (ledger, name)
)`

// sessionSQL sets a connection up, and says whether the tables exist.
//
// A commit must be durable whatever the server's default. And every query here
// walks a primary key, so one plan serves for good, provided that statistics
// from when a ledger was small do not make sorting all of it look cheap.
const sessionSQL = `
SELECT to_regclass('couponry_events') IS NOT NULL AND to_regclass('couponry_slots') IS NOT NULL,
	CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', false) END,
	set_config('default_transaction_isolation', 'read committed', false),
	set_config('default_transaction_read_only', $1, false),
	set_config('plan_cache_mode', 'force_generic_plan', false),
	set_config('enable_sort', 'off', false),
	set_config('jit', 'off', false)`

// prepare runs on each new connection, so the tables appear as soon as a server
// that was down at the start comes up. Where they exist, no right to create is needed.
func prepare(ctx context.Context, conn *pgx.Conn, readOnly bool) error {
	// The pool lets a connection go on opening after its caller has given up.
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	var exist bool
	switch err := conn.QueryRow(ctx, sessionSQL, fmt.Sprint(readOnly)).Scan(&exist, nil, nil, nil, nil, nil, nil); {
	case err != nil || exist:
		return err
	case readOnly:
		return errors.New("this database has no Couponry tables; check the URL's database and search_path")
	}
	if _, err := conn.Exec(ctx, createSQL); err != nil {
		return fmt.Errorf("creating the tables: %w", err)
	}
	return nil
}
