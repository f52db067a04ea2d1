package engine

import (
	"context"
	"time"

	"github.com/couponry/couponry/internal/commands/timeline"
)

// startTimeline gives the job a timeline if somebody watches its context.
func (j *Job) startTimeline() {
	if timeline.WatcherOf(j.ctx) != nil {
		j.timeline = new(timeline.Timeline)
	}
}

// beginAppend records on the timelines of a batch's jobs that the appender has taken it.
func (b *batch) beginAppend() {
	for _, j := range b.jobs[:b.decided] {
		j.timeline.BeginAppend(b.decided, len(b.records))
	}
}

// Report tells the context's watcher, if it has one, how the job went. The job need not have been submitted.
func (j *Job) Report(ctx context.Context, name, outcome string, began time.Time) {
	watcher := timeline.WatcherOf(ctx)
	if watcher == nil {
		return
	}
	command := timeline.Command{Name: name, Outcome: outcome, Began: began}
	// The writer may still have a job whose caller gave up.
	if j.timeline != nil && isClosed(j.done) {
		command.Timeline = *j.timeline
		if j.err == nil {
			command.Position = j.outcome.Position
		}
	}
	watcher(command)
}
