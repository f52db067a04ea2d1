// Package demo fills an empty ledger with a few months of an invented business's campaigns,
// sign-ups, invoices, plan changes and refunds. It uses the real commands, on a clock that it moves itself.
package demo

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/couponry/couponry/adapters/app"
	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

const (
	day = 24 * time.Hour
	// length is how many days the history covers.
	length = 130
)

// A story writes the demo's history. After its first error it does nothing more.
type story struct {
	ctx     context.Context
	service *commands.Service
	random  *rand.Rand
	err     error

	end     time.Time
	daysAgo int
	micros  atomic.Int64 // the clock, which the service reads from its own goroutines

	marketing, billing, partner commands.Caller
	accounts                    []*account
	invoices                    int
	dealMonths                  int // for which the deals have been billed
}

// Tell writes a history that ends at a given time, and returns the explanation of its last
// invoice. The config's Service must have an AdminKey, and its Now is replaced.
func Tell(ctx context.Context, config app.Config, end time.Time) (domain.Explanation, error) {
	s := &story{ctx: ctx, random: rand.New(rand.NewPCG(7, 7)), end: end.UTC()}
	s.beginDay(length)
	config.Service.Now = s.now
	opened, err := app.Open(ctx, config)
	if err != nil {
		return domain.Explanation{}, err
	}
	s.service, s.err = opened.Service, opened.Start(ctx)
	explanation := s.tell(config.Service.AdminKey)
	if err := errors.Join(s.err, opened.Close()); err != nil {
		return explanation, fmt.Errorf("building the demo ledger: %w", err)
	}
	return explanation, nil
}

func (s *story) tell(adminKey string) domain.Explanation {
	admin, err := s.service.Authenticate(s.ctx, adminKey)
	s.check(err)
	s.setUp(commands.Caller{Actor: admin})
	for daysAgo := length; daysAgo >= 0 && s.err == nil; daysAgo-- {
		s.beginDay(daysAgo)
		s.check(s.service.RecordExpiries(s.ctx))
		s.runCampaigns()
		s.billConditions()
		s.signUp()
		s.bill()
		s.billDeals()
		s.billTogether()
		s.acquire()
		s.correctTerms(commands.Caller{Actor: admin})
		s.changeAccounts()
		s.closeBooks(commands.Caller{Actor: admin})
	}
	return s.showcase()
}

func (s *story) now() time.Time { return time.UnixMicro(s.micros.Load()) }

// beginDay sets the clock to the start of a day's work, early enough that the last day finishes
// before the end time.
func (s *story) beginDay(daysAgo int) {
	s.daysAgo = daysAgo
	s.micros.Store(s.workBegins(daysAgo).UnixMicro())
}

func (s *story) workBegins(daysAgo int) time.Time {
	return s.end.Add(-time.Duration(daysAgo)*day - 4*time.Hour)
}

// date is the midnight before a day's work.
func (s *story) date(daysAgo int) time.Time { return s.workBegins(daysAgo).Truncate(day) }

// pause lets up to a quarter of an hour pass.
func (s *story) pause() { s.micros.Add(s.random.Int64N((15 * time.Minute).Microseconds())) }

func (s *story) check(err error) {
	if s.err == nil {
		s.err = err
	}
}

// do runs a use case that must succeed, with its request written as a caller of the API would.
func do[Request, Result any](s *story, c commands.Caller, useCase func(context.Context, commands.Caller, Request) (commands.Answer[Result], error), format string, args ...any) (result Result) {
	request := decode[Request](s, format, args...)
	if s.err != nil {
		return result
	}
	answer, err := useCase(s.ctx, c, request)
	s.check(err)
	return answer.Value
}

func decode[Request any](s *story, format string, args ...any) Request {
	request, err := wire.Decode[Request](fmt.Appendf(nil, format, args...))
	s.check(err)
	return request
}
