// Package guessing slows down visitors who try one unknown code after another.
package guessing

import (
	"hash/maphash"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/time/rate"
)

// maxVisitors bounds the memory. Beyond it, the visitor who was seen longest ago is forgotten.
const maxVisitors = 20_000

// A Throttle allows each visitor a number of wrong guesses within any window of time.
type Throttle struct {
	limit  int
	window time.Duration
	seed   maphash.Seed

	mu       sync.Mutex
	visitors *simplelru.LRU[uint64, guesses]
}

// guesses has one limiter for each wrong guess, which is free again a window later.
// A single bucket would refill meanwhile, and allow nearly twice the limit in one window.
type guesses []*rate.Limiter

// New returns a throttle. The limit and the window must be above 0.
func New(limit int, window time.Duration) *Throttle {
	visitors, _ := simplelru.NewLRU[uint64, guesses](maxVisitors, nil) // it fails only for a size below 1
	return &Throttle{limit: limit, window: window, seed: maphash.MakeSeed(), visitors: visitors}
}

// Try returns how long a visitor known by these names must wait. If that is no
// time and their guess is wrong, it counts the guess under each name.
func (t *Throttle) Try(now time.Time, wrong bool, names ...string) (wait time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, name := range names {
		if made, _ := t.visitors.Get(maphash.String(t.seed, name)); len(made) == t.limit {
			wait = max(wait, time.Duration((1-made[0].TokensAt(now))*float64(t.window)))
		}
	}
	if wait > 0 || !wrong {
		return wait
	}
	for _, name := range names {
		key, guess := maphash.String(t.seed, name), rate.NewLimiter(rate.Every(t.window), 1)
		guess.AllowN(now, 1)
		made, _ := t.visitors.Get(key)
		made = append(made, guess)
		t.visitors.Add(key, made[max(0, len(made)-t.limit):])
	}
	return 0
}
