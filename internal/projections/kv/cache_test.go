package kv_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/couponry/couponry/internal/projections/kv"
)

func TestACacheGivesTheLastValueOrNone(t *testing.T) {
	random, cache, model := rand.New(rand.NewPCG(1, 2)), kv.NewCache(10<<10), map[string][]byte{}
	hits := 0
	for i := range 50_000 {
		key := fmt.Append(nil, random.IntN(200))
		got, remembered := cache.Get([]byte{}, key, int64(i))
		want, set := model[string(key)]
		if remembered && (!set || !bytes.Equal(got, want) || (got == nil) != (want == nil)) {
			t.Fatalf("%s: got %q, want %q", key, got, want)
		}
		if remembered {
			hits++
		}
		value := bytes.Repeat([]byte{byte(i)}, []int{0, 1, 40, 200, 3000}[random.IntN(5)])
		if random.IntN(5) == 0 {
			value = nil
		}
		cache.Set(kv.Change{Key: key, Value: value}, int64(i))
		if model[string(key)] = value; i%100 == 0 {
			cache.Forget(key, 0)
			delete(model, string(key))
		}
	}
	if hits < 10_000 {
		t.Errorf("only %d lookups found their key", hits)
	}
}

func TestACacheThatIsTooSmallStillServesKeysVisitedInTurn(t *testing.T) {
	const keys, rounds = 1000, 10
	cache, hits := kv.NewCache(90*keys), 0 // about three quarters of what they need
	for i := range keys * rounds {
		key := fmt.Append(nil, i%keys)
		if _, remembered := cache.Get([]byte{}, key, 7); remembered {
			hits++
		} else {
			cache.Offer(kv.Change{Key: key, Value: make([]byte, 100)}, 0)
		}
	}
	if spare := cache.Spare(); spare < 0 || spare > 10*keys {
		t.Errorf("the full cache has %d of %d bytes to spare", spare, 90*keys)
	}
	if share := 100 * hits / (keys * (rounds - 1)); share < 30 || share > 80 {
		t.Errorf("%d%% of the lookups found their key", share)
	}
}

func TestARowThatWasReadBeforeItChangedIsNotRemembered(t *testing.T) {
	cache, key := kv.NewCache(0), []byte("key")
	cache.Set(kv.Change{Key: key, Value: []byte("new")}, 7)
	cache.Forget(key, 0)
	cache.Offer(kv.Change{Key: key, Value: []byte("old")}, 6)
	if value, remembered := cache.Get([]byte{}, key, 7); remembered {
		t.Errorf("remembered %q", value)
	}
	cache.Offer(kv.Change{Key: key, Value: []byte("new")}, 7)
	if value, _ := cache.Get([]byte{}, key, 7); string(value) != "new" {
		t.Errorf("remembered %q", value)
	}
}

func TestAReaderGetsNoRowThatChangedAfterItsPosition(t *testing.T) {
	cache, key := kv.NewCache(0), []byte("key")
	cache.Set(kv.Change{Key: key, Value: []byte("new")}, 7)
	if value, remembered := cache.Get([]byte{}, key, 6); remembered {
		t.Errorf("a reader from before the change got %q", value)
	}
	cache.Forget(key, 9)
	cache.Offer(kv.Change{Key: key, Value: []byte("new")}, 8)
	if value, remembered := cache.Get([]byte{}, key, 9); remembered {
		t.Errorf("a reader from after the next change got %q", value)
	}
}
