package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	amqp "github.com/rabbitmq/amqp091-go"
	"golang.org/x/sync/errgroup"
)

// eventsPerInvoice counts invoice.finalized and coupon.redeemed.
const eventsPerInvoice = 2

// measureRabbitMQ compares the rate at which RabbitMQ confirms events with the rate at which the
// ledger records them, first without a broker and then with one.
func (b *bench) measureRabbitMQ(ctx context.Context) (err error) {
	conn, err := amqp.Dial(b.AMQP)
	if err != nil {
		report("RabbitMQ", "not measured: %v", err)
		return nil
	}
	defer conn.Close()
	channel, err := conn.Channel()
	if err != nil {
		return err
	}
	prefix := "couponry_bench_" + rand.Text()[:8]
	topic := prefix + "_events"
	defer func() {
		_, failed := channel.QueueDelete(topic, false, false, false)
		err = errors.Join(err, failed, channel.ExchangeDelete(topic, false, false))
	}()

	err = b.withLedger(ctx, setup{customers: b.Customers}, func(l *ledger) error {
		r, err := l.finalize(ctx, plan{duration: b.Duration})
		if err == nil {
			report("Events recorded, without a broker", "%.0f a second", eventsPerInvoice*r.perSecond())
		}
		return err
	})
	if err != nil {
		return err
	}
	return b.withLedger(ctx, setup{customers: b.Customers, flags: []string{"--broker", b.AMQP, "--broker-prefix", prefix}}, func(l *ledger) error {
		confirmed, err := measureRelay(ctx, l, 6*b.Duration) // long enough that a window in flight hardly counts
		if err != nil {
			return err
		}
		queue, err := channel.QueueDeclarePassive(topic, true, false, false, false, nil)
		if err == nil && queue.Messages < confirmed {
			err = fmt.Errorf("the relay's cursor has passed %d events, but the queue holds %d", confirmed, queue.Messages)
		}
		return err
	})
}

// measureRelay finalizes invoices while the broker's relay runs. It returns how many of their events were confirmed.
func measureRelay(ctx context.Context, l *ledger, duration time.Duration) (int, error) {
	s := l.servers[0]
	start, err := s.head(ctx)
	if err != nil {
		return 0, err
	}
	if _, err := awaitCursor(ctx, s, start); err != nil {
		return 0, err
	}

	var (
		r     result
		moves []cursorMove
		group errgroup.Group
	)
	group.Go(func() (err error) {
		r, err = l.finalize(ctx, plan{duration: duration})
		return err
	})
	group.Go(func() error {
		// The cursor is saved about once a second, so it is current only just after it has moved.
		for ends, next := time.Now().Add(duration), start+1; ; {
			move, err := awaitCursor(ctx, s, next)
			if err != nil || move.at.After(ends) {
				return err
			}
			moves, next = append(moves, move), move.position+1
			if time.Until(ends) < time.Second {
				return nil
			}
		}
	})
	if err := group.Wait(); err != nil {
		return 0, err
	}
	if len(moves) < 2 {
		return 0, errors.New("the relay's cursor did not move twice during the load; give a longer --duration")
	}
	first, last := moves[0], moves[len(moves)-1]
	seconds := last.at.Sub(first.at).Seconds()
	confirmed, recorded := float64(last.position-first.position)/seconds, float64(last.head-first.head)/seconds
	report("Events recorded, with RabbitMQ", "%.0f a second", eventsPerInvoice*r.perSecond())
	report("Events confirmed by RabbitMQ meanwhile", "%.0f a second, %.0f%% of those recorded, and %d behind at the end", confirmed, 100*confirmed/recorded, last.head-last.position)
	return last.position - start, nil
}

// A cursorMove is a new position of the broker's cursor, with the time at which it was first seen
// and the ledger's last position at that time.
type cursorMove struct {
	position, head int
	at             time.Time
}

// awaitCursor waits until the broker has confirmed every event up to a position.
func awaitCursor(ctx context.Context, s *server, position int) (cursorMove, error) {
	for began := time.Now(); time.Since(began) < 2*time.Minute; time.Sleep(50 * time.Millisecond) {
		var integrations struct {
			Data [1]struct {
				Cursor int `json:"cursor"`
				Lag    int `json:"lag"`
			} `json:"data"`
		}
		if err := s.ask(ctx, "GET /v1/integrations", "", &integrations); err != nil {
			return cursorMove{}, err
		}
		if broker := integrations.Data[0]; broker.Cursor >= position {
			return cursorMove{position: broker.Cursor, head: broker.Cursor + broker.Lag, at: time.Now()}, nil
		}
	}
	return cursorMove{}, fmt.Errorf("the broker's relay did not reach event %d", position)
}
