package main

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"time"
)

// historySamples is how many customers are looked up in each ledger, for each kind of look-up.
const historySamples = 200

// A lookup is a request for one customer's past.
type lookup struct {
	name string
	path string // with %d for the customer's number
	want string // the answer must hold this once for each of the customer's invoices
}

var lookups = []lookup{
	{"history", "/v1/customers/cus_%d/history", `"type":"invoice.finalized"`},
	{"invoices", "/v1/invoices?customer_id=cus_%d", `"status":"finalized"`},
	{"events", "/v1/events?subject=cus_%d", `"type":"invoice.finalized"`},
}

// measureHistory times the same look-ups on two ledgers in turn. Every customer of both has the
// same number of invoices, so the answers are equally long.
func measureHistory(ctx context.Context, small, large *ledger) error {
	ledgers := [2]*ledger{small, large}
	var connections [2]*client
	for i, l := range ledgers {
		c, err := dial(ctx, l.servers[0].address)
		if err != nil {
			return err
		}
		defer c.close()
		connections[i] = c
	}
	for _, lookup := range lookups {
		var results [2]result
		for range historySamples {
			for i, l := range ledgers {
				took, err := lookup.run(connections[i], rand.IntN(l.workload.customers))
				if err != nil {
					return err
				}
				results[i].latencies = append(results[i].latencies, took)
			}
		}
		before, after := results[0].percentile(50), results[1].percentile(50)
		report(fmt.Sprintf("One customer's %s at %d invoices, against %d", lookup.name, large.invoices, small.invoices),
			"%.2f times as long: %s against %s", after.Seconds()/before.Seconds(), after, before)
	}
	return nil
}

func (l lookup) run(c *client, customer int) (time.Duration, error) {
	request := "GET " + fmt.Sprintf(l.path, customer)
	began := time.Now()
	answer, err := c.do(request, nil)
	took := time.Since(began)
	if found := bytes.Count(answer, []byte(l.want)); err == nil && found != invoicesPerCustomer {
		err = fmt.Errorf("%s: want %d invoices, and got %d", request, invoicesPerCustomer, found)
	}
	return took, err
}
