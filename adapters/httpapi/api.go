// Package httpapi serves the JSON API and its OpenAPI document. It holds no
// rules: each route decodes a request, calls one use case and encodes the answer.
package httpapi

import (
	"log/slog"
	"net/http"
	"slices"
	"strings"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
	"github.com/couponry/couponry/internal/adapters/leader"
)

type api struct {
	service *commands.Service
	stripe  billing.Connector // nil if it is off
	logger  *slog.Logger
	mux     *http.ServeMux
	bodies  budget

	node        *leader.Node     // nil without a shared store
	forwardable map[string]route // by id
}

// New returns the handler of /v1, /healthz, /readyz and /openapi.json.
func New(service *commands.Service, logger *slog.Logger) http.Handler {
	return NewForProgram(service, logger, nil, nil)
}

// NewForProgram is [New] for the program, which alone has a Stripe connector and forwards writes
// to a leader. The connector and the node may be nil.
func NewForProgram(service *commands.Service, logger *slog.Logger, stripe billing.Connector, node *leader.Node) http.Handler {
	a := &api{service: service, stripe: stripe, logger: logger, mux: http.NewServeMux(), node: node, forwardable: map[string]route{}}
	for _, r := range routes(service) {
		a.mux.Handle(r.method+" "+r.path, a.handler(r))
		if r.forwards {
			a.forwardable[r.id] = r
		}
	}
	if node != nil {
		node.Handle(a.runForwarded)
		a.mux.Handle("GET "+leader.Path, node)
	}
	a.mux.Handle("GET /healthz", a.open(func(*call) error { return nil }))
	a.mux.Handle("GET /readyz", a.open(func(*call) error { return service.Ready() }))
	a.mux.Handle("GET /openapi.json", a.exchange(serveOpenAPI))
	a.mux.Handle("/", a.exchange(a.unrouted))
	return a.mux
}

// routes is the whole of /v1. Nothing else can be reached under it.
func routes(s *commands.Service) []route {
	return slices.Concat(
		tagged("Invoices", invoiceRoutes(s)),
		tagged("Credit notes", creditNoteRoutes(s)),
		tagged("Coupons", couponRoutes(s)),
		tagged("Promotion codes", codeRoutes(s)),
		tagged("Checkout", checkoutRoutes(s)),
		tagged("Discounts", discountRoutes(s)),
		tagged("Support", supportRoutes(s)),
		tagged("Subscriptions", subscriptionRoutes(s)),
		tagged("Offerings", offeringRoutes(s)),
		tagged("Reports", reportRoutes()),
		tagged("Books", booksRoutes(s)),
		tagged("Integrations", noneForwarded(webhookRoutes(s))),
		tagged("Stripe", noneForwarded(stripeRoutes())),
		tagged("Ledger", ledgerRoutes(s)),
	)
}

func tagged(tag string, routes []route) []route {
	for i := range routes {
		routes[i].tag = tag
	}
	return routes
}

// handler lets in only the roles that a route names, before any of the body is read.
func (a *api) handler(r route) http.Handler {
	names := r.pathNames()
	return a.exchange(func(c *call) error {
		if err := c.authenticate(); err != nil {
			return err
		}
		if err := r.needs.Check(c.caller.Actor); err != nil {
			return err
		}
		if err := c.readPath(names); err != nil {
			return err
		}
		if r.forwards && a.node.Following() {
			return c.forward(r)
		}
		return r.serve(c)
	})
}

// open serves a probe, which needs no key.
func (a *api) open(check func(*call) error) http.Handler {
	type health struct {
		Status string `json:"status"`
	}
	return a.exchange(func(c *call) error {
		c.quiet = true
		if err := check(c); err != nil {
			return err
		}
		return c.reply(http.StatusOK, commands.Outcome{Position: a.service.Position()}, health{"ok"})
	})
}

func (a *api) unrouted(c *call) error {
	if strings.HasPrefix(c.r.URL.Path, "/v1/") {
		if err := c.authenticate(); err != nil {
			return err
		}
	}
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPatch, http.MethodDelete} {
		if _, pattern := a.mux.Handler(&http.Request{Method: method, URL: c.r.URL}); strings.HasPrefix(pattern, method) {
			allowed = append(allowed, method)
		}
	}
	if len(allowed) == 0 {
		return domain.Refuse(domain.NotFound, "there is no such route; /openapi.json lists them all, and a slash in an id is written %%2F")
	}
	c.w.Header().Set("Allow", strings.Join(allowed, ", "))
	return domain.Refuse(wire.MethodNotAllowed, "this route takes %s", strings.Join(allowed, " or "))
}
