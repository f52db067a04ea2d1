package connector_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/app"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/cmd/internal/stripe/api"
	"github.com/couponry/couponry/cmd/internal/stripe/connector"
	"github.com/couponry/couponry/cmd/internal/stripe/double"
	"github.com/couponry/couponry/cmd/internal/stripe/stripetest"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/adapters/billing"
	"github.com/couponry/couponry/internal/retry"
	"github.com/couponry/couponry/internal/virtualtime"
)

const (
	apiKey        = "sk_test_secretOfTheTests"
	liveKey       = "sk_live_secretOfTheTests"
	webhookSecret = "whsec_secretOfTheTests"
)

var errKilled = errors.New("the instance was killed")

// setup is how a world differs from one in which nothing goes wrong.
type setup struct {
	stripe double.Config
	mode   billing.Mode
	shared bool
	sweep  time.Duration
	// network stands between the connector and Stripe.
	network func(stripetest.Transport) stripetest.Transport
	// deliveries says after which delays an event arrives. By default it arrives once, at once.
	deliveries func() []time.Duration
	// step is called before and after each write to the store and each request to Stripe. If it returns true, the instance dies there.
	step func() bool
}

// A world is a Stripe account, a ledger on SQLite and the instances between them, in virtual time.
type world struct {
	setup
	t       *testing.T
	ctx     context.Context
	account *double.Account
	store   commands.Store
	log     lockedBuffer
	sending sync.WaitGroup

	mu        sync.Mutex
	instances []*instance
	turn      int
}

type lockedBuffer struct {
	sync.Mutex
	bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.Buffer.Write(p)
}

// inWorld runs a test with one instance started.
func inWorld(t *testing.T, s setup, test func(*world)) {
	t.Helper()
	virtualtime.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		w := &world{setup: s, t: t, ctx: ctx, store: testkit.NewStore(t)}
		if w.stripe.OnEvent == nil && s.mode != billing.Shadow {
			w.stripe.OnEvent = w.send
		}
		w.account = double.New(w.stripe)
		defer func() {
			cancel()
			w.sending.Wait()
			w.stopAll()
			if bytes.Contains(w.log.Bytes(), []byte("secretOfTheTests")) || bytes.Contains(w.log.Bytes(), []byte("panic")) {
				t.Error("the log holds a secret or a panic")
			}
			if t.Failed() {
				t.Logf("the log ends with:\n%s", w.log.Bytes()[max(w.log.Len()-3000, 0):])
			}
		}()
		w.start()
		test(w)
	})
}

// An instance is one process. Once it is dead, nothing that it does has any effect.
type instance struct {
	*connector.Connector
	service *commands.Service
	dead    atomic.Bool
	started atomic.Bool
	step    func() bool
	stop    func()
}

func (in *instance) do(call func() error) error {
	dies := func() bool {
		if in.step != nil && in.started.Load() && !in.dead.Load() && in.step() {
			in.dead.Store(true)
		}
		return in.dead.Load()
	}
	if dies() {
		return errKilled
	}
	if err := call(); !dies() {
		return err
	}
	return errKilled
}

type mortalStore struct {
	commands.Store
	in *instance
}

func (s mortalStore) Append(ctx context.Context, records []journal.Record) error {
	return s.in.do(func() error { return s.Store.Append(ctx, records) })
}

func (s mortalStore) Swap(ctx context.Context, slot commands.Slot) (version int64, err error) {
	err = s.in.do(func() (err error) {
		version, err = s.Store.Swap(ctx, slot)
		return err
	})
	return version, err
}

func (w *world) open(key string) (*instance, error) {
	in := &instance{step: w.step}
	store, logger := mortalStore{w.store, in}, slog.New(slog.NewTextHandler(&w.log, nil))
	opened, err := app.Open(w.ctx, app.Config{Service: commands.Config{Store: store, Outlets: commands.Outlets{Shared: w.shared}}})
	if err == nil {
		err = opened.Start(w.ctx)
	}
	if err != nil {
		return nil, err
	}
	network := stripetest.To(w.account)
	if w.network != nil {
		network = w.network(network)
	}
	client, _ := api.NewOver(stripetest.Transport(func(r *http.Request) (response *http.Response, err error) {
		err = in.do(func() (err error) {
			response, err = network(r) //nolint:bodyclose // the client closes it
			return err
		})
		if err != nil {
			return nil, err
		}
		return response, nil
	}), stripetest.Address, key)
	in.service = opened.Service
	in.Connector, err = connector.Open(w.ctx, connector.Config{
		Mode: cmp.Or(w.mode, billing.Live), Service: in.service, Store: store, Ledger: "test", Stripe: client,
		WebhookSecret: webhookSecret, ScratchFolder: w.t.TempDir(), Logger: logger, SweepInterval: w.sweep,
	})
	if err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	ctx, cancel := context.WithCancel(w.ctx)
	ended := make(chan error, 1)
	go func() { ended <- in.Run(ctx) }()
	in.stop = sync.OnceFunc(func() {
		cancel()
		if err := errors.Join(<-ended, in.Close(), opened.Close()); err != nil && !in.dead.Load() {
			w.t.Errorf("an instance ended with: %v", err)
		}
		in.dead.Store(true)
	})
	in.started.Store(true)
	return in, nil
}

func (w *world) start() {
	in, err := w.open(map[bool]string{false: apiKey, true: liveKey}[w.stripe.Livemode])
	if err != nil {
		w.t.Errorf("an instance did not start: %v", err)
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.instances = append(w.instances, in)
}

// take removes the instances that a function picks, and stops them.
func (w *world) take(pick func(*instance) bool) (taken int) {
	w.mu.Lock()
	var stopping, staying []*instance
	for _, in := range w.instances {
		if pick(in) {
			stopping = append(stopping, in)
		} else {
			staying = append(staying, in)
		}
	}
	w.instances = staying
	w.mu.Unlock()
	for _, in := range stopping {
		in.stop()
	}
	return len(stopping)
}

func (w *world) stopAll() { w.take(func(*instance) bool { return true }) }

func (w *world) replaceTheDead() {
	for range w.take(func(in *instance) bool { return in.dead.Load() }) {
		w.start()
	}
}

// any returns each instance in turn, as a load balancer would. It is nil if none runs.
func (w *world) any() *instance {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.turn++; len(w.instances) == 0 {
		return nil
	}
	return w.instances[w.turn%len(w.instances)]
}

func (w *world) post(body []byte, signature string) *httptest.ResponseRecorder {
	answer, r := httptest.NewRecorder(), httptest.NewRequestWithContext(w.ctx, http.MethodPost, "/stripe/webhook", bytes.NewReader(body))
	r.Header.Set("Stripe-Signature", signature)
	if in := w.any(); in != nil {
		in.Receive(answer, r)
	} else {
		answer.Code = http.StatusBadGateway
	}
	return answer
}

// send delivers an event as Stripe does, with a few more tries if it gets no 200.
func (w *world) send(body []byte) {
	delays := []time.Duration{0}
	if w.deliveries != nil {
		delays = w.deliveries()
	}
	for _, delay := range delays {
		w.sending.Go(func() {
			for range 3 {
				if retry.Sleep(w.ctx, delay); w.ctx.Err() != nil || w.post(body, double.Signature(body, webhookSecret, time.Now())).Code == http.StatusOK {
					return
				}
				delay = 5 * time.Second
			}
		})
	}
}

func lost() []time.Duration { return nil }

// wait returns once the inbox is empty.
func (w *world) wait() {
	w.t.Helper()
	var status billing.Status
	for range 300 {
		time.Sleep(2 * time.Second)
		w.replaceTheDead()
		if status = must(w.any().Status(w.ctx)); status.Backlog == 0 {
			return
		}
	}
	w.t.Fatalf("the inbox never emptied: %+v", status)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(fmt.Sprintf("unexpected error: %v", err))
	}
	return value
}
