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

// sessionSQL sets a connection up. It yields whether the tables exist, which
// server this is, and how it commits.
//
// Commits must be durable whatever the server's default is, and the server's warnings must reach
// the store. Every query here follows a primary key, so one cached plan is enough. Sorting is
// discouraged, because statistics from when a ledger was small could make a sort of the whole
// table look cheap.
const sessionSQL = `
SELECT to_regclass('couponry_events') IS NOT NULL AND to_regclass('couponry_slots') IS NOT NULL,
	concat(inet_server_addr(), ' ', extract(epoch FROM pg_postmaster_start_time())),
	set_config('synchronous_commit', coalesce(nullif(current_setting('synchronous_commit'), 'off'), 'on'), false),
	set_config('client_min_messages', 'warning', false),
	set_config('default_transaction_isolation', 'read committed', false),
	set_config('default_transaction_read_only', $1, false),
	set_config('plan_cache_mode', 'force_generic_plan', false),
	set_config('enable_sort', 'off', false),
	set_config('jit', 'off', false)`

// missingRightsSQL lists the rights that an instance needs and the role lacks.
const missingRightsSQL = `
SELECT coalesce(string_agg(privilege || ' ON ' || relation, ', '), '')
FROM (VALUES
	('SELECT', 'couponry_events'), ('INSERT', 'couponry_events'),
	('SELECT', 'couponry_slots'), ('INSERT', 'couponry_slots'), ('UPDATE', 'couponry_slots')
) AS needed (privilege, relation)
WHERE NOT has_any_column_privilege(relation, privilege)`

var errCannotWrite = errors.New("the role may not write to the ledger")

// prepare runs on each new connection, so the tables appear as soon as a server
// that was down at the start comes up. Where they exist, no right to create is needed.
func (s *Store) prepare(ctx context.Context, conn *pgx.Conn) error {
	// The pool lets a connection go on opening after its caller has given up.
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	var (
		exist      bool
		commitMode string
	)
	err := conn.QueryRow(ctx, sessionSQL, fmt.Sprint(s.readOnly)).
		Scan(&exist, &sessionOf(conn.PgConn()).server, &commitMode, nil, nil, nil, nil, nil, nil)
	switch {
	case err != nil:
		return err
	case !exist && s.readOnly:
		return errors.New("this database has no Couponry tables; check the URL's database and search_path")
	case !exist:
		if _, err := conn.Exec(ctx, createSQL); err != nil {
			return fmt.Errorf("creating the tables: %w", err)
		}
	}
	if commitMode == "local" {
		s.localCommits.raise()
	}
	return s.checkRights(ctx, conn)
}

// checkRights fails if the role lacks a right that writes need, so that such an instance is not
// reported as ready.
func (s *Store) checkRights(ctx context.Context, conn *pgx.Conn) error {
	if s.readOnly {
		return nil
	}
	var missing string
	if err := conn.QueryRow(ctx, missingRightsSQL).Scan(&missing); err != nil || missing == "" {
		return err
	}
	return fmt.Errorf("%w: grant it %s", errCannotWrite, missing)
}
