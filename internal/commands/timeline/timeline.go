// Package timeline records when a command passed each stage of the write path, so that a tracer can
// make spans afterwards. The writer only reads the clock, and only for a command that somebody watches.
package timeline

import (
	"context"
	"time"
)

// A Timeline holds the times of one command. Its methods do nothing on a nil Timeline.
// A stage that the command never reached has zero times.
type Timeline struct {
	// Deciding and Decided enclose the last of the command's Decisions, which is the one that counts.
	Deciding, Decided time.Time
	Decisions         int
	// Appending is when the appender took the command's batch, which had these commands and events.
	Appending                  time.Time
	BatchCommands, BatchEvents int
	// Answered is when the writer was done with the command.
	Answered time.Time
}

// BeginDecision forgets any earlier decision, and the append that followed it.
func (t *Timeline) BeginDecision() {
	if t != nil {
		*t = Timeline{Deciding: time.Now(), Decisions: t.Decisions + 1}
	}
}

// EndDecision records that the command has been decided.
func (t *Timeline) EndDecision() {
	if t != nil {
		t.Decided = time.Now()
	}
}

// BeginAppend records that the appender has taken the command's batch.
func (t *Timeline) BeginAppend(commands, events int) {
	if t != nil {
		t.Appending, t.BatchCommands, t.BatchEvents = time.Now(), commands, events
	}
}

// Answer records that the command's answer is final.
func (t *Timeline) Answer() {
	if t != nil {
		t.Answered = time.Now()
	}
}

// A Command is a finished command. It holds nothing that the caller wrote.
type Command struct {
	Name string
	// Outcome is "ok", "repeat", "error" or a refusal's code.
	Outcome  string
	Position int64
	Began    time.Time
	// Timeline is zero if the command never reached the queue, or if its caller gave up waiting.
	Timeline
}

// A Watcher is told of each command of a request, on the goroutine that waited for the command.
type Watcher func(Command)

type watcherKey struct{}

// Watch returns a context whose commands are reported to the watcher.
func Watch(ctx context.Context, watcher Watcher) context.Context {
	return context.WithValue(ctx, watcherKey{}, watcher)
}

// WatcherOf returns nil if nobody watches the context's commands.
func WatcherOf(ctx context.Context) Watcher {
	watcher, _ := ctx.Value(watcherKey{}).(Watcher)
	return watcher
}
