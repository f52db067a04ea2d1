package httpapi

import (
	"context"
	"net/http"
	"reflect"
	"strings"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

// A route is one operation of the API. The handler and the OpenAPI document are
// both made from it, so they cannot drift apart.
type route struct {
	method, path string
	id, summary  string
	tag          string
	needs        usecase.Guard // that of its use case
	creates      bool          // answers 201 when it records something
	repeatable   bool          // may find nothing left to create, and answer 200
	forwards     bool          // a follower passes it on to the leader
	ownID        bool          // a repeat acts only once, even without an idempotency key

	query, body, answer reflect.Type
	// bodyTypes and answerTypes name what is exchanged as something other than one JSON value.
	bodyTypes, answerTypes []string

	serve func(*call) error
}

// none is the input of a route that takes nothing.
type none struct{}

// A useCase turns a route's input into its answer.
type useCase[In, Out any] func(*call, In) (commands.Answer[Out], error)

// on makes a route from a pattern such as "GET /v1/coupons". The input comes
// from the body of a POST or a PATCH, and otherwise from the query string.
func on[In, Out any](pattern, id, summary string, needs usecase.Guard, use useCase[In, Out]) route {
	return newRoute(pattern, id, summary, needs, false, use)
}

// creating is on for a route that makes something.
func creating[In, Out any](pattern, id, summary string, needs usecase.Guard, use useCase[In, Out]) route {
	return newRoute(pattern, id, summary, needs, true, use)
}

func newRoute[In, Out any](pattern, id, summary string, needs usecase.Guard, creates bool, use useCase[In, Out]) route {
	r := route{id: id, summary: summary, needs: needs, creates: creates, answer: reflect.TypeFor[Out]()}
	r.method, r.path, _ = strings.Cut(pattern, " ")
	_, onlyReads := needs.(usecase.Read)
	r.forwards = r.method != http.MethodGet && !onlyReads
	input := queryOf[In]
	if r.method == http.MethodPost || r.method == http.MethodPatch {
		input, r.body = bodyOf[In], reflect.TypeFor[In]()
	} else {
		r.query = reflect.TypeFor[In]()
	}
	r.serve = func(c *call) error {
		in, err := input(c)
		if err != nil {
			return err
		}
		answer, err := use(c, in)
		if err != nil {
			return err
		}
		return c.reply(statusOf(creates, answer.Outcome), answer.Outcome, &answer.Value)
	}
	return r
}

func statusOf(creates bool, outcome commands.Outcome) int {
	if creates && outcome.Recorded {
		return http.StatusCreated
	}
	return http.StatusOK
}

func (r route) orRepeating() route {
	r.repeatable = true
	return r
}

func (r route) pathNames() (names []string) {
	for segment := range strings.SplitSeq(r.path, "/") {
		if strings.HasPrefix(segment, "{") {
			names = append(names, strings.Trim(segment, "{}"))
		}
	}
	return names
}

// plain adapts a use case that takes the input alone.
func plain[In, Out any](use func(context.Context, commands.Caller, In) (commands.Answer[Out], error)) useCase[In, Out] {
	return func(c *call, in In) (commands.Answer[Out], error) { return use(c.ctx, c.caller, in) }
}

// named adapts a use case that takes the id in the path, and the input.
func named[In, Out any](use func(context.Context, commands.Caller, string, In) (commands.Answer[Out], error)) useCase[In, Out] {
	return func(c *call, in In) (commands.Answer[Out], error) { return use(c.ctx, c.caller, c.ids[0], in) }
}

// byID adapts a use case that takes the id in the path alone.
func byID[Out any](use func(context.Context, commands.Caller, string) (commands.Answer[Out], error)) useCase[none, Out] {
	return func(c *call, _ none) (commands.Answer[Out], error) { return use(c.ctx, c.caller, c.ids[0]) }
}

// shown passes a use case's answer through a function that gives its public form.
func shown[In, Mid, Out any](use useCase[In, Mid], show func(Mid) Out) useCase[In, Out] {
	return func(c *call, in In) (commands.Answer[Out], error) {
		answer, err := use(c, in)
		if err != nil {
			return commands.Answer[Out]{}, err
		}
		return commands.Answer[Out]{Value: show(answer.Value), Outcome: answer.Outcome}, nil
	}
}

// pageOf turns a function that gives a row's public form into one for a page.
func pageOf[Row, Out any](show func(Row) Out) func(projections.Page[Row]) projections.Page[Out] {
	return func(page projections.Page[Row]) projections.Page[Out] {
		out := projections.Page[Out]{Next: page.Next}
		for _, row := range page.Data {
			out.Data = append(out.Data, show(row))
		}
		return out
	}
}
