package main

import (
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/eventstoredb/esdbtest"
	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
)

func TestServeWarnsOfLocalCommits(t *testing.T) {
	t.Parallel()
	p := serve(t, "--store", pgtest.URL(t)+"&synchronous_commit=local")
	testkit.Eventually(t, "the warning", func() bool { return strings.Contains(p.output.String(), "synchronous_commit=local") })
}

func TestASoftDeletedLogStopsAnInstanceAndItsNextStart(t *testing.T) {
	t.Parallel()
	const cause = "couponry-default was deleted or truncated"
	server := esdbtest.Start(t, esdbtest.Options{})
	p := serve(t, "--store", server.URL)
	discounted(p)
	server.SoftDelete("couponry-default")
	testkit.Eventually(t, "the instance to name the cause", func() bool { return strings.Contains(p.output.String(), cause) })
	if p.stop() == 0 {
		t.Error("the instance ended as if all were well")
	}

	next := finished(t, program(testSecrets, "serve", "--data", t.TempDir(), "--listen", "127.0.0.1:0", "--store", server.URL))
	if next.exit == 0 || !strings.Contains(next.stderr, cause) {
		t.Errorf("the next start exited with %d and said %q", next.exit, next.stderr)
	}
}
