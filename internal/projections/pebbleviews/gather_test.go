package pebbleviews_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"golang.org/x/sync/errgroup"

	"github.com/couponry/couponry/internal/projections/kv"
)

// numberedWrite sets the keys a and z to a number. At random it is gathered, fills
// the gathered changes up, is ingested, or drops a range.
func numberedWrite(random *rand.Rand, number int) (batch kv.Batch) {
	var between kv.Changes
	switch random.IntN(12) {
	case 0:
		between = kv.Changes{{Key: []byte("m"), Value: make([]byte, 1<<20)}}
	case 1:
		between = largeChanges("m")
	case 2:
		batch.Drop = []kv.Range{{From: []byte("a"), To: []byte("n")}}
	}
	value := fmt.Append(nil, number)
	batch.Changes = kv.Changes{{Key: []byte("a"), Value: value}, {Key: []byte("z"), Value: value}}.Then(between)
	return batch
}

// readNumber fails unless both keys have the same number.
func readNumber(store kv.Store) (int, error) {
	rows, err := store.Read()
	if err != nil {
		return 0, err
	}
	a, _, errA := rows.Get([]byte("a"))
	number, errNumber := strconv.Atoi(string(a))
	z, _, errZ := rows.Get([]byte("z"))
	if string(z) != strconv.Itoa(number) {
		err = fmt.Errorf("a is %d and z is %s", number, z)
	}
	return number, errors.Join(err, errA, errNumber, errZ, rows.Close())
}

func TestReadersSeeWholeWritesAndNeverGoBackWhereverTheWritesAre(t *testing.T) {
	t.Parallel()
	const writes = 300
	store, random := newStore(t, vfs.NewMem()), rand.New(rand.NewPCG(1, 2))
	must(t, store.Write(numberedWrite(random, 0)))
	var (
		reached atomic.Int64 // some write or read has ended with this number
		ended   atomic.Bool
		others  errgroup.Group
	)
	check := func() error {
		least := reached.Load()
		number, err := readNumber(store)
		if reached.CompareAndSwap(least, int64(number)); err == nil && int64(number) < least {
			return fmt.Errorf("read %d after %d", number, least)
		}
		return err
	}
	for _, repeated := range []func() error{check, check, store.Sync} {
		others.Go(func() (err error) {
			for err == nil && !ended.Load() {
				err = repeated()
			}
			return err
		})
	}
	var err error
	for number := 1; number <= writes && err == nil; number++ {
		err = store.Write(numberedWrite(random, number))
		reached.Store(int64(number))
		err = errors.Join(err, check())
	}
	ended.Store(true)
	must(t, errors.Join(err, others.Wait(), store.Close()))
}
