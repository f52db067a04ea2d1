package leader

import (
	"context"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands"
)

const (
	leaseSlot = "lease/leader"
	// leaseInterval is how often the leader renews the lease, and the others look at it.
	leaseInterval = 500 * time.Millisecond
	leaseTerm     = 2 * time.Second
)

// A Holder is an instance as the lease names it. The zero value is nobody.
type Holder struct {
	ID      string `json:"holder"` // random, and new at each start
	URL     string `json:"url,omitzero"`
	Release string `json:"release,omitzero"`
}

// A lease is one instance's view of who leads. The holder renews the lease by writing to its slot.
// Another instance takes over once it has seen no write for leaseTerm. It measures that on its
// own clock, so the clocks of instances need not agree.
type lease struct {
	slots commands.Slots
	self  Holder

	held    bool   // whether the last check renewed or took it
	holder  Holder // the last that is known
	version int64
	seenAt  time.Time // when the slot was first seen at that version
}

// check renews the lease, or learns who holds it and takes it if nobody does. An instance that is not fit
// to lead only looks. After a failure of the store, which the service reports, the holder stays as it was.
func (l *lease) check(ctx context.Context, fit bool) {
	ctx, cancel := context.WithTimeout(ctx, leaseTerm)
	defer cancel()
	if l.held = l.held && fit && l.write(ctx, l.self); l.held || !l.load(ctx) {
		return
	}
	if fit && (l.holder.ID == "" || l.holder == l.self || time.Since(l.seenAt) >= leaseTerm) {
		// If another instance was quicker, it can be followed at once.
		if l.held = l.write(ctx, l.self); !l.held {
			l.load(ctx)
		}
	}
}

// release lets another instance take over at once. If that fails, the lease lapses by itself.
func (l *lease) release(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, leaseTerm)
	defer cancel()
	// An interrupted renewal may have moved the slot on.
	if l.holder == l.self && l.load(ctx) && l.holder == l.self {
		l.write(ctx, Holder{})
	}
}

func (l *lease) load(ctx context.Context) (ok bool) {
	slot, err := l.slots.Load(ctx, leaseSlot)
	if err == nil && slot.Version != l.version {
		l.holder, l.version, l.seenAt = Holder{}, slot.Version, time.Now()
		_ = json.Unmarshal(slot.Value, &l.holder) // a value that cannot be read names nobody
	}
	return err == nil
}

func (l *lease) write(ctx context.Context, holder Holder) (ok bool) {
	value, err := json.Marshal(holder)
	if err != nil {
		return false
	}
	version, err := l.slots.Swap(ctx, commands.Slot{Name: leaseSlot, Value: value, Version: l.version})
	if err == nil {
		l.holder, l.version, l.seenAt = holder, version, time.Now()
	}
	return err == nil
}
