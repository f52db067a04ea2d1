package frozen

import (
	"compress/gzip"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

var newCorpus = flag.String("new-corpus", "", "record a pricing corpus into this `file`, which must not exist")

func TestRecordANewCorpus(t *testing.T) {
	if *newCorpus == "" {
		t.Skip("it runs only with -new-corpus")
	}
	file := must(os.OpenFile(*newCorpus, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644))
	defer file.Close()
	out := must(gzip.NewWriterLevel(file, gzip.BestCompression))
	views := testkit.NewViews(t)
	for ledger := range 36 {
		r := recorder{
			dice: dice{rand.New(rand.NewPCG(1, uint64(ledger)))}, t: t, out: out, tx: views.Begin(),
			ledger: ledger, now: time.Date(2027, 1, 28, 22, 0, 0, 0, time.UTC),
		}
		r.setUp()
		for i := range 100 {
			r.now = r.now.Add(time.Duration(r.IntN(40)) * time.Hour)
			r.step(i)
		}
		r.tx.Rollback()
	}
	if err := out.Close(); err != nil {
		t.Fatal(err)
	}
}

// A recorder runs random commands on one ledger, and writes down those that are accepted.
type recorder struct {
	dice
	t      *testing.T
	out    io.Writer
	tx     *projections.Tx
	ledger int
	now    time.Time
}

func (r *recorder) env() domain.Env { return envAfter(r.tx.Position(), r.now) }

func (r *recorder) keep(invoice []byte, decision domain.Decision, refusal error) {
	if refusal != nil || len(decision.Events) == 0 {
		return
	}
	c := command{Ledger: r.ledger, At: r.now, Invoice: invoice}
	for _, event := range decision.Events {
		c.Events = append(c.Events, stored(event))
	}
	must(fmt.Fprintf(r.out, "%s\n", must(json.Marshal(c))))
	r.tx.Apply(seal(r.tx, r.now, decision.Events))
}

func (r *recorder) record(decision domain.Decision, refusal error) { r.keep(nil, decision, refusal) }

func valid[R interface{ Validate() error }](r *recorder, format string, args ...any) R {
	text := fmt.Sprintf(format, args...)
	request := testkit.Request[R](r.t, text)
	if err := request.Validate(); err != nil {
		r.t.Fatalf("%s: %v", text, err)
	}
	return request
}

func (r *recorder) setUp() {
	r.changeSettings()
	for i := range couponsPerLedger {
		r.record(domain.CreateCoupon(r.tx, r.env(), valid[domain.CouponRequest](r, `{"name": "n", "reference": "k%d", "activate": true, %s}`, i, r.coupon())))
		r.record(domain.CreateCode(r.tx, r.env(), valid[domain.CodeRequest](r, `{"coupon": "k%d", "code": "CODE%[1]d"}`, i)))
	}
	for i := range customersPerLedger {
		r.record(domain.CreateSubscription(r.tx, r.env(), valid[domain.SubscriptionRequest](r, `{"id": "s%d", "customer_id": "c%[1]d", "plan": %q, "discounts": [{%s}]}`, i, r.of("basic", "pro"), r.claim())))
		r.record(domain.CreateAddon(r.tx, r.env(), fmt.Sprint("s", i), valid[domain.AddonRequest](r, `{"id": "a", "discounts": [{%s}]}`, r.claim())))
	}
}

func (r *recorder) changeSettings() {
	r.record(domain.EditSettings(r.tx, valid[domain.SettingsPatch](r, `{"stacking": %q, "time_zone": %q}`,
		r.of("compound", "compound", "most_specific"), r.of("UTC", "Europe/Berlin", "America/New_York", "Asia/Tokyo"))))
}

func (r *recorder) step(i int) {
	who := r.IntN(customersPerLedger)
	date := r.now.Add(time.Duration(r.IntN(400)-250) * time.Hour).Format(r.of(time.DateOnly, time.RFC3339))
	switch roll := r.IntN(100); {
	case roll < 25 || i < 6:
		owner := domain.Subject{Kind: domain.KindCustomer, ID: fmt.Sprint("c", who)}
		if r.IntN(2) == 0 {
			owner = domain.Subject{Kind: domain.KindSubscription, ID: fmt.Sprint("s", who)}
		}
		r.record(domain.AttachDiscount(r.tx, r.env(), owner, valid[domain.DiscountRequest](r, `{%s%s}`, r.claim(), r.maybe(4, `, "starts_at": %q`, date))))
	case roll < 31:
		r.record(domain.VoidInvoice(r.tx, r.env(), fmt.Sprint("i", r.IntN(i))))
	case roll < 33:
		r.changeSettings()
	case roll < 34:
		r.record(domain.CancelSubscription(r.tx, r.env(), fmt.Sprint("s", who), domain.CancelRequest{At: must(domain.ParseMoment(date))}))
	default:
		text := fmt.Sprintf(`{"id": "i%d", %s%s}`, i, r.bill(who), r.maybe(3, `, "issued_at": %q`, date))
		decision, refusal := domain.FinalizeInvoice(r.tx, r.env(), valid[domain.InvoiceRequest](r, "%s", text))
		r.keep([]byte(text), decision, refusal)
	}
}
