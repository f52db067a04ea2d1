package storetest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/couponry/couponry/commands"
)

func slotTests() []test {
	return []test{
		{"a cursor moves only from its latest version", cursorMoves},
		{"a lease goes to one of those who race for it", racingSwaps},
		{"slots are listed by name", slotNames},
		{"a slot holds 256 KiB", largeSlot},
	}
}

func (f *fixture) swap(store commands.Store, name, value string, version int64) int64 {
	f.Helper()
	next, err := store.Swap(f.ctx, commands.Slot{Name: name, Value: []byte(value), Version: version})
	f.must(err)
	if next <= version {
		f.Fatalf("a swap took version %d to %d", version, next)
	}
	return next
}

func (f *fixture) wantSlot(store commands.Store, name, value string, version int64) {
	f.Helper()
	slot, err := store.Load(f.ctx, name)
	f.must(err)
	if slot.Name != name || string(slot.Value) != value || slot.Version != version {
		f.Fatalf("got %q %.100s at %d, want %q %.100s at %d", slot.Name, slot.Value, slot.Version, name, value, version)
	}
}

func (f *fixture) wantNames(store commands.Store, want ...string) {
	f.Helper()
	got, err := store.Names(f.ctx)
	f.must(err)
	if !slices.Equal(got, want) {
		f.Fatalf("got the slots %q, want %q", got, want)
	}
}

func cursorMoves(f *fixture) {
	peer := f.peer()
	f.wantSlot(f.store, "cursor", "", 0)
	first := f.swap(f.store, "cursor", `{"position": 1}`, 0)
	f.wantSlot(peer, "cursor", `{"position": 1}`, first)
	second := f.swap(peer, "cursor", `{"position": 2}`, first)
	for _, wrong := range []int64{0, first, second + 1} {
		// Repeating the same swap is a conflict too. Otherwise two instances could both hold a lease.
		_, err := f.store.Swap(f.ctx, commands.Slot{Name: "cursor", Value: []byte(`{"position": 2}`), Version: wrong})
		f.wantError(err, commands.ErrConflict)
	}
	f.wantSlot(f.store, "cursor", `{"position": 2}`, second)
	WantLog(f, f.store, nil)
}

func racingSwaps(f *fixture) {
	stores := []commands.Store{f.store, f.peer()}
	holder := func(racer int) string { return fmt.Sprintf(`{"holder":%d}`, racer) }
	var version int64
	for range 10 {
		var won [4]int64
		winner := f.oneWinner(len(won), func(i int) (err error) {
			won[i], err = stores[i%2].Swap(f.ctx, commands.Slot{Name: "lease", Value: []byte(holder(i)), Version: version})
			return err
		})
		version = won[winner]
		f.wantSlot(f.store, "lease", holder(winner), version)
	}
	f.wantNames(f.store, "lease")
}

func slotNames(f *fixture) {
	names := []string{"webhook/é", "Broker", "webhook/b", "$all", "a b'c", "broker"}
	for _, name := range names {
		f.swap(f.store, name, `{}`, f.swap(f.store, name, `{}`, 0))
	}
	_, err := f.store.Swap(f.ctx, commands.Slot{Name: "never set", Value: []byte(`{}`), Version: 1})
	f.wantError(err, commands.ErrConflict)
	slices.Sort(names)
	f.wantNames(f.peer(), names...)
}

func largeSlot(f *fixture) {
	value := `{"a":"` + strings.Repeat("x", 256<<10-8) + `"}`
	f.wantSlot(f.store, "large", value, f.swap(f.store, "large", value, 0))
}
