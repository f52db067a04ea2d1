package main

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync/atomic"
	"time"
)

const (
	// clients is how many connections send requests at once.
	clients = 64
	// invoicesPerCustomer sets the number of customers in the ledgers whose size is compared.
	invoicesPerCustomer = 5
	// threeLines is what every invoice and cart holds.
	threeLines = `"currency":"EUR","lines":[{"id":"a","amount":1000},{"id":"b","amount":2000},{"id":"c","amount":500}]`
	// discountPerInvoice is a quarter of those lines.
	discountPerInvoice = 875
)

// discounted is in Couponry's answer once for each invoice that got the right discount.
var discounted = fmt.Appendf(nil, `"discount_total":%d,`, discountPerInvoice)

// A workload writes three-line invoices. Any goroutine may use it.
type workload struct {
	customers int
	periods   bool // whether each customer's invoices are for one month after another
	written   atomic.Int64
}

// next returns each customer once in a month, as billing runs do. Stepping by a large prime scatters the order.
func (w *workload) next() (customer int64, month time.Month) {
	const prime = 2_654_435_761
	n, customers := w.written.Add(1)-1, int64(w.customers)
	return n % customers * prime % customers, time.January + time.Month(n/customers)
}

// appendInvoice adds one line of JSON. The invoice's id is random, which is the worst case for an index.
func (w *workload) appendInvoice(body []byte) []byte {
	customer, month := w.next()
	body = strconv.AppendUint(append(body, `{"id":"`...), rand.Uint64(), 16)
	body = strconv.AppendUint(body, rand.Uint64(), 16)
	body = strconv.AppendInt(append(body, `","customer_id":"cus_`...), customer, 10)
	body = strconv.AppendInt(append(body, `","subscription_id":"sub_`...), customer, 10)
	if body = append(body, `",`...); w.periods {
		body = appendFirstDay(append(body, `"billing_period":{"start":"`...), month)
		body = appendFirstDay(append(body, `","end":"`...), month+1)
		body = append(body, `"},`...)
	}
	return append(body, threeLines+"}\n"...)
}

func appendFirstDay(body []byte, month time.Month) []byte {
	return time.Date(2030, month, 1, 0, 0, 0, 0, time.UTC).AppendFormat(body, time.DateOnly)
}

// An invoicer sends some invoices in each request, and checks the answer to every one.
type invoicer struct {
	*client
	workload   *workload
	request    string
	perRequest int
	want       []byte // the answer must hold this once for each invoice
	body       []byte
}

func (w *invoicer) work(context.Context) error {
	w.body = w.body[:0]
	for range w.perRequest {
		w.body = w.workload.appendInvoice(w.body)
	}
	answer, err := w.do(w.request, w.body)
	if err == nil && bytes.Count(answer, w.want) != w.perRequest {
		err = fmt.Errorf("%s: want %s for each invoice, and got %.500s", w.request, w.want, answer)
	}
	return err
}
