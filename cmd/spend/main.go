// Command spend is an example of a consumer. It is a webhook receiver that
// totals what each coupon has taken off, and prints a total whenever it changes.
//
//	WEBHOOK_SECRET=whsec_… go run ./cmd/spend
//
// It imports nothing of Couponry's, and keeps its totals in memory. A real one
// would store an event's id and its effect in one transaction.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"sync"
	"time"

	standard "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

func main() {
	listen := flag.String("listen", "127.0.0.1:9090", "where to listen")
	flag.Parse()
	receiver, err := newReceiver(os.Getenv("WEBHOOK_SECRET"), os.Stdout)
	if err != nil {
		log.Fatalf("set WEBHOOK_SECRET to the webhook's secret: %v", err)
	}
	server := &http.Server{Addr: *listen, Handler: receiver, ReadTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}

type event struct {
	ID      string `json:"id"`
	Type    string `json:"type"`
	DataRef string `json:"dataref"` // in place of the data, for an event that was refused for its size
	Data    struct {
		account
		Amount int64 `json:"amount"`
	} `json:"data"`
}

// An account is a coupon in one currency, since currencies are never added together.
type account struct {
	CouponID string `json:"coupon_id"`
	Currency string `json:"currency"`
}

// signs says what each type does to a total. A void gives a whole redemption
// back, and a credit note or a proration gives back part of one.
var signs = map[string]int64{
	"coupon.redeemed":                 +1,
	"coupon.redemption_reversed":      -1,
	"coupon.redemption_credited":      -1,
	"coupon.redemption_credit_voided": +1,
}

type receiver struct {
	verifier *standard.Webhook
	out      io.Writer

	mu    sync.Mutex
	seen  map[string]bool
	spent map[account]int64
}

func newReceiver(secret string, out io.Writer) (*receiver, error) {
	verifier, err := standard.NewWebhook(secret)
	return &receiver{verifier: verifier, out: out, seen: map[string]bool{}, spent: map[account]int64{}}, err
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, request.Body, 1<<20))
	if err != nil || r.verifier.Verify(body, request.Header) != nil {
		http.Error(w, "the signature does not match", http.StatusUnauthorized)
		return
	}
	var e event
	if err := json.Unmarshal(body, &e); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	if e.DataRef != "" && signs[e.Type] != 0 { // a real consumer would read the event from there, with an API key
		http.Error(w, "this receiver needs the event's data", http.StatusUnprocessableEntity)
		return
	}
	r.count(e)
}

// count goes by the event's id, because an event can arrive more than once.
func (r *receiver) count(e event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if signs[e.Type] == 0 || r.seen[e.ID] {
		return
	}
	r.seen[e.ID] = true
	r.spent[e.Data.account] += signs[e.Type] * e.Data.Amount
	fmt.Fprintln(r.out, e.Data.CouponID, e.Data.Currency, r.spent[e.Data.account])
}
