package engine

import (
	"context"
	"testing"
	"time"
)

// passStages returns a function that does all that tracing adds to the way of a job which nobody watches.
func passStages(ctx context.Context) func() {
	j := &Job{ctx: ctx}
	b := &batch{jobs: []*Job{j}, decided: 1}
	return func() {
		j.startTimeline()
		j.timeline.BeginDecision()
		j.timeline.EndDecision()
		b.beginAppend()
		j.timeline.Answer()
		j.Report(ctx, "finalize_invoice", "ok", time.Time{})
	}
}

func TestAJobThatNobodyWatchesAllocatesNothingForTracing(t *testing.T) {
	if got := testing.AllocsPerRun(100, passStages(t.Context())); got != 0 {
		t.Errorf("got %v allocations", got)
	}
}

func BenchmarkTracingOff(b *testing.B) {
	pass := passStages(b.Context())
	b.ReportAllocs()
	for b.Loop() {
		pass()
	}
}
