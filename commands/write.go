package commands

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands/internal/engine"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

const maxIdempotencyKey = 255

// A command is one request for a use case that records events.
type command[T any] struct {
	name  string
	needs usecase.Guard
	// request holds the parts of what the caller said. See [usecase.Parts].
	request []any
	// part numbers the commands of a bulk job from 1. They all have the requestHash of the whole job.
	part        int
	requestHash string
	// decide runs on the writer's goroutine, and again if another instance writes first.
	decide func(domain.State, domain.Env) (domain.Decision, error)
	answer show[T]
	// prefetch reads ahead what decide will need, on the caller's goroutine. It is optional.
	prefetch func(*projections.Views)
}

// A show function reads the resource of a command just after its events are applied.
type show[T any] = func(view *projections.Snapshot, now time.Time, resource string) T

// newCommand binds a request to its use case.
func newCommand[R, T any](use *usecase.Write[R], request R, answer show[T]) command[T] {
	return command[T]{
		name: use.Name, needs: use, request: usecase.Parts(request), answer: answer,
		decide: func(state domain.State, env domain.Env) (domain.Decision, error) {
			return use.Rule(state, env, request)
		},
	}
}

// asPart makes the command one part of a bulk job. The hash comes from [Service.beginBulk].
func (cmd command[T]) asPart(part int, hash string) command[T] {
	cmd.part, cmd.requestHash = part, hash
	return cmd
}

// provided adds a check that runs just before the rule, and refuses the command if it fails.
func (cmd command[T]) provided(check func(domain.State) error) command[T] {
	decide := cmd.decide
	cmd.decide = func(state domain.State, env domain.Env) (domain.Decision, error) {
		if err := check(state); err != nil {
			return domain.Decision{}, err
		}
		return decide(state, env)
	}
	return cmd
}

// ifChanged makes an edit record nothing if it changes nothing.
func (cmd command[T]) ifChanged() command[T] {
	decide := cmd.decide
	cmd.decide = func(state domain.State, env domain.Env) (domain.Decision, error) {
		decision, err := decide(state, env)
		return domain.SkipUnchanged(state, decision), err
	}
	return cmd
}

// write runs a command and waits until its events are durable.
func write[T any](ctx context.Context, s *Service, c Caller, cmd command[T]) (Answer[T], error) {
	return begin(ctx, s, c, cmd)()
}

// begin queues a command and returns a function that waits for its answer.
// The parts of a bulk job are decided in the order in which they are begun.
func begin[T any](ctx context.Context, s *Service, c Caller, cmd command[T]) func() (Answer[T], error) {
	if c.preview != nil {
		return func() (Answer[T], error) { return Answer[T]{}, preview(ctx, s, c, cmd) }
	}
	if cmd.part == 0 {
		s.pacer.NoteQuick()
	}
	began := time.Now()
	var value T
	job := &engine.Job{
		Actor: c.Actor, RequestID: c.RequestID, Bulk: cmd.part > 0, Decide: cmd.decide, Check: expectEffect(c.ExpectedEffect),
		Answer: func(view *projections.Snapshot, now time.Time, resource string) {
			value = cmd.answer(view, now, resource)
		},
	}
	err := cmd.check(c)
	if err == nil {
		job.Receipt, err = cmd.receipt(c)
	}
	if err == nil && cmd.prefetch != nil {
		cmd.prefetch(s.views)
	}
	if err == nil {
		err = s.engine.Submit(ctx, job)
	}
	return func() (answer Answer[T], _ error) {
		if err == nil {
			if answer.Outcome, err = job.Wait(); err == nil {
				answer.Value = value
			}
		}
		outcome := outcomeLabel(answer.Outcome, err)
		s.observer.Command(cmd.name, outcome, time.Since(began))
		job.Report(ctx, cmd.name, outcome, began)
		return answer, err
	}
}

func (cmd command[T]) check(c Caller) error {
	if err := cmd.needs.Check(c.Actor); err != nil {
		return err
	}
	return usecase.Validate(cmd.request)
}

// receipt returns nil for a caller who sent no idempotency key.
func (cmd command[T]) receipt(c Caller) (receipt *journal.Receipt, err error) {
	key := c.IdempotencyKey
	if key == "" {
		return receipt, nil
	}
	if !utf8.ValidString(key) || utf8.RuneCountInString(key) > maxIdempotencyKey || strings.ContainsFunc(key, unicode.IsControl) {
		return nil, domain.InvalidField("Idempotency-Key", "must be printable text of at most %d characters", maxIdempotencyKey)
	}
	receipt = &journal.Receipt{Key: key, Part: cmd.part, RequestHash: cmd.requestHash}
	if receipt.RequestHash == "" {
		receipt.RequestHash, err = hashRequest(cmd.name, cmd.request...)
	}
	return receipt, err
}

// hashRequest hashes the decoded request, so spacing and key order in the caller's JSON do not matter.
// The hashes are stored, so three things must never change: a command's name, the order of its parts,
// and the JSON names and order of their fields. A new field must be omitted when it is unset. The
// tests in internal/frozen check this.
func hashRequest(name string, request ...any) (string, error) {
	h := sha256.New()
	err := json.MarshalWrite(h, append([]any{name}, request...), json.Deterministic(true), json.FormatNilMapAsNull(true))
	if err != nil {
		return "", domain.Refuse(domain.Malformed, "the request must be UTF-8 text")
	}
	return hex.EncodeToString(h.Sum(nil)), nil
}

// beginBulk checks the permission, the request and the idempotency key of a bulk job, and records
// nothing. It returns the hash for the job's parts. The outcome says whether an earlier request with
// this key began the job.
func (s *Service) beginBulk(ctx context.Context, c Caller, name string, needs usecase.Guard, request ...any) (hash string, _ Outcome, err error) {
	if c.IdempotencyKey != "" {
		if hash, err = hashRequest(name, request...); err != nil {
			return "", Outcome{}, cmp.Or(needs.Check(c.Actor), err)
		}
	}
	answer, err := write(ctx, s, c, command[struct{}]{
		name: name, needs: needs, request: request, requestHash: hash,
		decide: func(domain.State, domain.Env) (domain.Decision, error) { return domain.Decision{}, nil },
		answer: noAnswer,
	})
	return hash, answer.Outcome, err
}

func noAnswer(*projections.Snapshot, time.Time, string) struct{} { return struct{}{} }

func showResource(_ *projections.Snapshot, _ time.Time, resource string) string { return resource }

func outcomeLabel(outcome Outcome, err error) string {
	switch {
	case err != nil:
		return cmp.Or(string(domain.CodeOf(err)), "error")
	case outcome.Replayed || !outcome.Recorded:
		return "repeat"
	}
	return "ok"
}
