package projections

import (
	"context"
	"database/sql"
	"errors"
)

// A session is one connection with its prepared statements. Like a
// bufio.Scanner it keeps its first error and does nothing after that, so that
// lookups can return plain values and the owner checks once at the end.
//
// Statements run without a deadline: they are local and short, and the driver
// would start a goroutine for each one to watch it.
type session struct {
	conn       *sql.Conn
	statements map[string]*sql.Stmt
	err        error
}

func (s *session) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// prepared returns nil once the session has failed.
func (s *session) prepared(query string) *sql.Stmt {
	if s.err != nil {
		return nil
	}
	statement, known := s.statements[query]
	if !known {
		if statement, s.err = s.conn.PrepareContext(context.Background(), query); s.err == nil {
			s.statements[query] = statement
		}
	}
	return statement
}

func (s *session) exec(query string, args ...any) {
	if statement := s.prepared(query); statement != nil {
		_, s.err = statement.ExecContext(context.Background(), args...)
	}
}

// script runs statements that are not worth keeping prepared.
func (s *session) script(statements string) {
	if s.err == nil {
		_, s.err = s.conn.ExecContext(context.Background(), statements)
	}
}

// scan runs a query, scans each row into dest, and calls next until it returns false.
func (s *session) scan(query string, args, dest []any, next func() bool) {
	statement := s.prepared(query)
	if statement == nil {
		return
	}
	rows, err := statement.QueryContext(context.Background(), args...)
	if err != nil {
		s.fail(err)
		return
	}
	defer rows.Close()
	for rows.Next() {
		if s.fail(rows.Scan(dest...)); s.err != nil || !next() {
			break
		}
	}
	s.fail(rows.Err())
}

// column returns every value of a query that selects one column.
func column[T any](s *session, query string, args ...any) (values []T) {
	var value T
	s.scan(query, args, []any{&value}, func() bool {
		values = append(values, value)
		return true
	})
	return values
}

// rollback ends the transaction and clears the error. SQLite rolls back by
// itself after some failures, so it is no error to find none open.
func (s *session) rollback() {
	s.err = nil
	s.exec("ROLLBACK")
	s.err = nil
}

func (s *session) close() error {
	var errs []error
	for _, statement := range s.statements {
		errs = append(errs, statement.Close())
	}
	return errors.Join(append(errs, s.conn.Close())...)
}
