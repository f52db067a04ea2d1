package relay

import (
	"cmp"
	"slices"
	"time"

	"github.com/couponry/couponry/domain"
)

func (f Failure) retrying() bool { return !f.NextAttemptAt.IsZero() }

// find returns where an event is, or would be, in the list of failed events.
func (p *progress) find(position int64) (index int, listed bool) {
	return slices.BinarySearchFunc(p.Failed, position, func(f Failure, position int64) int { return cmp.Compare(f.Position, position) })
}

// list sets an event aside. [progress.reschedule] must follow, to count its last attempt.
func (p *progress) list(f Failure) {
	i, _ := p.find(f.Position)
	p.Failed = slices.Insert(p.Failed, i, f)
}

// reschedule counts a failed attempt at an event, if that is still listed, and decides when the next is due.
func (p *progress) reschedule(a Attempt, why Rejection, now time.Time) {
	i, listed := p.find(a.Position)
	if !listed {
		return
	}
	f := &p.Failed[i]
	f.Attempts, f.Error, f.NextAttemptAt = f.Attempts+1, a.Error, domain.NullTime{}
	if !why.Final && now.Sub(f.FirstFailedAt) < retryFor {
		f.NextAttemptAt.Time = now.Add(retryDelay(f.Attempts, maxRetry))
	}
	p.trim()
}

func (p *progress) retrying() (count int) {
	for _, f := range p.Failed {
		if f.retrying() {
			count++
		}
	}
	return count
}

// makeRoom reports whether an event that was refused in this way can be set aside. If too many are being
// retried, it ends the retries of the oldest that keeps failing although the destination has accepted others
// since. If the destination is down there is no such event, so it returns false and the cursor waits.
func (p *progress) makeRoom(why Rejection) bool {
	if why.Final || p.retrying() < maxRetrying {
		return true
	}
	i := slices.IndexFunc(p.Failed, func(f Failure) bool { return f.retrying() && f.Overtaken })
	if i >= 0 {
		p.Failed[i].NextAttemptAt = domain.NullTime{}
	}
	return i >= 0
}

// trim drops the oldest event whose retries have ended from a list that is too
// long, and keeps the position to redeliver it from.
func (p *progress) trim() {
	if len(p.Failed) <= maxFailed {
		return
	}
	i := max(0, slices.IndexFunc(p.Failed, func(f Failure) bool { return !f.retrying() }))
	p.UnlistedFrom = min(cmp.Or(p.UnlistedFrom, p.Failed[i].Position), p.Failed[i].Position)
	p.Failed = slices.Delete(p.Failed, i, i+1)
}
