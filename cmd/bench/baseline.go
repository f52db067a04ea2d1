package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	mathrand "math/rand/v2"
	"net/url"
	"strings"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// The baseline is the usual design: mutable rows, and one transaction per invoice. It locks the
// discount first and the coupon last, so that it holds the coupon's lock as briefly as it can.
const baselineSchema = `
DROP SCHEMA IF EXISTS baseline CASCADE;
CREATE SCHEMA baseline;
CREATE TABLE baseline.coupon (id int PRIMARY KEY, percent numeric NOT NULL, cap bigint NOT NULL, used bigint NOT NULL DEFAULT 0);
CREATE TABLE baseline.discount (id int PRIMARY KEY, customer int NOT NULL, coupon int NOT NULL, used int NOT NULL DEFAULT 0);
CREATE TABLE baseline.invoice (id uuid PRIMARY KEY, customer int NOT NULL, lines jsonb NOT NULL, total bigint NOT NULL);
CREATE TABLE baseline.redemption (id bigserial PRIMARY KEY, invoice uuid NOT NULL, coupon int NOT NULL, discount int NOT NULL, amount bigint NOT NULL);
CREATE TABLE baseline.outbox (id bigserial PRIMARY KEY, type text NOT NULL, payload jsonb NOT NULL);
CREATE INDEX ON baseline.discount (customer);
CREATE INDEX ON baseline.invoice (customer);
CREATE INDEX ON baseline.redemption (coupon);
INSERT INTO baseline.coupon SELECT n, 25, 1000000000 FROM generate_series(0, %[1]d - 1) n;
INSERT INTO baseline.discount SELECT n, n, n %% %[1]d FROM generate_series(0, %[2]d - 1) n;
ANALYZE baseline.coupon, baseline.discount;`

func (b *bench) measureBaseline(ctx context.Context, database string) error {
	conn, err := pgx.Connect(ctx, database)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	b.baseline = map[int]float64{}
	for _, coupons := range []int{1, 1000} {
		if _, err := conn.Exec(ctx, fmt.Sprintf(baselineSchema, coupons, b.Customers)); err != nil {
			return err
		}
		r, err := load(ctx, plan{duration: b.Duration}, func(int) (worker, error) {
			conn, err := pgx.Connect(ctx, database)
			return rowLocker{conn, b.Customers}, err
		})
		if err != nil {
			return err
		}
		var used int
		if err := conn.QueryRow(ctx, `SELECT sum(used) FROM baseline.coupon`).Scan(&used); err != nil || used != r.count() {
			return errors.Join(err, fmt.Errorf("the baseline committed %d invoices and counts %d", r.count(), used))
		}
		b.baseline[coupons] = r.perSecond()
		report(fmt.Sprintf("Baseline, %d coupon(s): row locks on PostgreSQL, no HTTP", coupons), "%.0f a second", r.perSecond())
	}
	// Drop the tables, so that they are not vacuumed during the later measurements.
	_, err = conn.Exec(ctx, `DROP SCHEMA baseline CASCADE`)
	return err
}

type rowLocker struct {
	conn      *pgx.Conn
	customers int
}

func (w rowLocker) close() { w.conn.Close(context.Background()) }

func (w rowLocker) work(ctx context.Context) error {
	ctx = context.WithoutCancel(ctx) // spares the driver a watcher for each statement
	const subtotal, lines = 3500, `[{"id":"a","amount":1000},{"id":"b","amount":2000},{"id":"c","amount":500}]`
	return pgx.BeginFunc(ctx, w.conn, func(tx pgx.Tx) error {
		invoice, customer := uuid.NewString(), mathrand.IntN(w.customers)
		var discount, coupon, off int
		err := tx.QueryRow(ctx, `SELECT d.id, c.id, round($1 * c.percent / 100)::int FROM baseline.discount d
			JOIN baseline.coupon c ON c.id = d.coupon WHERE d.customer = $2 FOR UPDATE OF d`, subtotal, customer).Scan(&discount, &coupon, &off)
		exec := func(statement string, args ...any) {
			if err == nil {
				_, err = tx.Exec(ctx, statement, args...)
			}
		}
		exec(`INSERT INTO baseline.invoice VALUES ($1, $2, $3, $4)`, invoice, customer, lines, subtotal-off)
		exec(`UPDATE baseline.discount SET used = used + 1 WHERE id = $1`, discount)
		exec(`INSERT INTO baseline.redemption (invoice, coupon, discount, amount) VALUES ($1, $2, $3, $4)`, invoice, coupon, discount, off)
		exec(`INSERT INTO baseline.outbox (type, payload) VALUES ('coupon.redeemed', $1)`, `{"invoice":"`+invoice+`"}`)
		exec(`UPDATE baseline.coupon SET used = used + 1 WHERE id = $1 AND used < cap`, coupon)
		return err
	})
}

// createDatabase returns the URL of a new database on a server.
func createDatabase(ctx context.Context, server string) (database string, drop func() error, err error) {
	address, err := url.Parse(server)
	if err != nil {
		return "", nil, errors.New("--postgres is not a URL")
	}
	name := "couponry_bench_" + strings.ToLower(rand.Text()[:8])
	exec := func(statement string) error {
		ctx := context.WithoutCancel(ctx)
		conn, err := pgx.Connect(ctx, server)
		if err != nil {
			return err
		}
		defer conn.Close(ctx)
		_, err = conn.Exec(ctx, statement)
		return err
	}
	if err := exec("CREATE DATABASE " + name); err != nil {
		return "", nil, err
	}
	address.Path = "/" + name
	return address.String(), func() error { return exec("DROP DATABASE " + name + " WITH (FORCE)") }, nil
}
