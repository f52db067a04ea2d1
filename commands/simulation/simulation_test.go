package simulation

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"github.com/couponry/couponry/adapters/app"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/virtualtime"
	"github.com/couponry/couponry/projections"
)

var (
	seeds    = flag.Uint64("seeds", 12, "how many histories to run")
	onlySeed = flag.Uint64("seed", 0, "run this history alone")
)

const (
	instances = 3
	steps     = 600

	// A tick outlasts the writer's random pauses and divides its timeouts, so
	// neither decides what happens in which step.
	tick = 250 * time.Millisecond
)

func TestSimulation(t *testing.T) {
	simulate(t, func(*world) {},
		"conflict", "lost request", "lost reply", "landed late", "crash after append", "clock jump", "conflict with a batch behind it", "outage with a batch behind it",
		"credit_note.issued", "credit_note.voided", "invoice.prorated", "invoice.proration_voided", "over_credit", "invoice_credited",
		"hold.created", "hold.renewed", "hold.used", "hold.released", "hold.expired", "hold_expired",
		"books.closed", "already_closed", "entry dated in closed days", "redemption of TIERS", "redemption of FREE")
}

// Programs that embed the first release keep their views in SQLite.
func TestAHistoryOnTheSQLiteViews(t *testing.T) {
	virtualtime.Test(t, func(t *testing.T) {
		w := newWorld(t, max(*onlySeed, 1), testkit.NewStore(t), map[string]int{})
		w.newDisk = func() disk { return &sqliteDisk{} }
		w.run()
	})
}

// simulate runs some histories. If there are enough, each of the wanted things must come up in one.
func simulate(t *testing.T, prepare func(*world), wanted ...string) {
	first, last := uint64(1), *seeds
	if testing.Short() {
		last = min(last, 3)
	}
	if *onlySeed != 0 {
		first, last = *onlySeed, *onlySeed
	}
	met := map[string]int{}
	for seed := first; seed <= last; seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			virtualtime.Test(t, func(t *testing.T) {
				w := newWorld(t, seed, testkit.NewStore(t), met)
				prepare(w)
				w.run()
			})
		})
	}
	t.Logf("seeds %d to %d met: %v", first, last, met)
	for _, want := range wanted {
		if met[want] == 0 && last-first >= 10 {
			t.Errorf("no history had a %s", want)
		}
	}
}

// A world is one history. Only the scheduler's goroutine touches it.
type world struct {
	t         *testing.T
	random    *rand.Rand
	store     commands.Store
	newDisk   func() disk
	accounts  bool // whether it has replacements, payers and transfers
	network   network
	peers     *peers // if set, the instances forward their writes to a leader
	instances [instances]*instance
	late      []*call // appends that were reported lost, and are still on their way
	requests  []*request
	campaign  *campaign // if set, its requests take the place of the shoppers'
	promoting bool      // if set, an automatic promotion is active
	moves     bool      // if set, discounts are moved between two coupons meanwhile
	sharing   bool      // if set, two subscriptions share each invoice
	attentive bool      // if set, no instance is deaf
	sandbox   bool      // if set, an admin moves the ledger's clock, and the instances' clocks stand still
	daysMoved int
	met       map[string]int // how often each fault, command and refusal came up
}

func newWorld(t *testing.T, seed uint64, store commands.Store, met map[string]int) *world {
	return &world{t: t, random: rand.New(rand.NewPCG(seed, 0)), store: store, newDisk: newPebbleDisk, met: met}
}

type instance struct {
	*commands.Service
	link  *link
	disk  disk
	views *projections.Views
	clock *testkit.Clock
	stop  context.CancelFunc
	ended chan error

	peer     *peer // nil without a leader
	peers    *peers
	handOver context.CancelFunc // stops the peer alone
}

func (w *world) bootAll() (shutDown func()) {
	for i := range w.instances {
		w.instances[i] = &instance{disk: w.newDisk(), clock: testkit.NewClock(), peers: w.peers}
		w.boot(i)
	}
	return func() {
		for _, in := range w.instances {
			in.shutDown(w.t)
		}
		pass(longPause) // for what a pause still holds back
	}
}

func (w *world) run() {
	defer w.bootAll()()
	w.calm(true)
	if w.createCoupons(); w.campaign != nil {
		w.startCampaign()
	}
	if w.moves {
		w.startMoves()
	}
	if w.sharing {
		w.subscribeEveryone()
	}
	if w.promoting {
		w.startPromotion()
	}

	w.calm(false)
	for range steps {
		if w.peers != nil {
			w.troubleLeader()
		}
		w.step()
		synctest.Wait()
	}

	w.calm(true)
	for round := 1; w.retryUnanswered(); round++ {
		if round == 5 {
			w.t.Fatal("requests still get 503, though the faults have ended")
		}
		w.calm(true)
	}
	if w.check(); w.peers != nil {
		w.countForwarded()
	}
}

func (w *world) boot(i int) {
	in := w.instances[i]
	in.link = &link{Store: w.store, network: &w.network, instance: i, deaf: w.random.IntN(3) > 0 && !w.attentive}
	in.views = in.disk.openViews(w.t, in.link)
	opened, err := app.Open(w.t.Context(), app.Config{Service: commands.Config{Store: in.link, Views: in.views, Now: in.clock.Now, Sandbox: w.sandbox}})
	if err != nil {
		w.t.Fatal(err)
	}
	running, stop := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	awaitPeer := func() {}
	if w.peers != nil {
		leading, handOver := context.WithCancel(running)
		in.handOver = handOver
		in.peer, awaitPeer = w.peers.join(leading, opened.Service, in.link)
	}
	go func() {
		err := opened.Service.Run(running)
		awaitPeer()
		ended <- err
	}()
	in.Service, in.stop, in.ended = opened.Service, stop, ended
}

func (in *instance) shutDown(t *testing.T) {
	in.link.dead.Store(true)
	if in.peers != nil {
		in.peers.each(in.peer, (*wire).cut)
	}
	in.stop()
	for synctest.Wait(); len(in.ended) == 0; {
		pass(tick)
	}
	if err := <-in.ended; err != nil {
		t.Errorf("an instance ended with: %v", err)
	}
}

// pass lets time go by, and every goroutine run until it has to wait.
func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// calm turns the faults off and lets all that is under way finish, or turns them on.
func (w *world) calm(calm bool) {
	for _, in := range w.instances {
		in.link.direct.Store(calm)
	}
	if !calm {
		return
	}
	synctest.Wait()
	for c := w.network.take(w.random.IntN); c != nil; c = w.network.take(w.random.IntN) {
		c.outcome <- c.perform()
	}
	pass(40 * tick)
}

func (w *world) step() {
	switch roll := w.random.IntN(100); {
	case roll < 14 && w.campaign != nil:
		w.send(w.newCampaignRequest())
	case roll < 2 && w.moves:
		w.send(w.newMoveRequest())
	case roll < 8:
		w.send(w.newCheckoutRequest())
	case roll < 26:
		w.send(w.newRequest())
	case roll < 31 && len(w.requests) > 0:
		// A client repeats itself, whether or not it has had an answer.
		if r := w.requests[w.random.IntN(len(w.requests))]; r.repeatable {
			w.send(r)
		}
	case roll < 34 && w.sandbox:
		w.send(w.newClockRequest())
	case roll < 32:
		w.met["clock jump"]++
		w.instances[w.random.IntN(instances)].clock.Advance(time.Duration(w.random.IntN(96)-36) * time.Hour)
	case roll < 42 && len(w.late) > 0:
		if w.late[0].perform() == nil {
			w.met["landed late"]++
		}
		w.late = w.late[1:]
	case roll < 49:
		pass(tick)
	default:
		if c := w.network.take(w.random.IntN); c != nil {
			w.deliver(c)
		} else {
			pass(tick)
		}
	}
}

func (w *world) deliver(c *call) {
	in := w.instances[c.link.instance]
	batchBehind := c.kind == "append" && in.link == c.link && in.QueueDepth() > 0
	switch roll := w.random.IntN(100); {
	case roll < 2:
		w.met["lost request"]++
		c.outcome <- errLost
	case batchBehind && roll >= 90:
		// Every resend fails too, so the writer cannot tell whether the append landed.
		w.met["outage with a batch behind it"]++
		if roll >= 96 {
			_ = c.perform()
		}
		c.link.dead.Store(true)
		c.outcome <- errLost
		pass(2 * tick)
		c.link.dead.Store(false)
	case c.kind != "append" || roll >= 35:
		err := c.perform()
		if err != nil {
			w.met["conflict"]++
		}
		if err != nil && batchBehind {
			w.met["conflict with a batch behind it"]++
		}
		c.outcome <- err
	case roll < 15:
		w.met["lost reply"]++
		_ = c.perform()
		c.outcome <- errLost
	case roll < 30:
		w.late = append(w.late, c)
		c.outcome <- errLost
	default:
		if c.perform() == nil {
			w.met["crash after append"]++
		}
		c.outcome <- errLost
		if in.link == c.link {
			in.shutDown(w.t)
			w.boot(c.link.instance)
		}
	}
}
