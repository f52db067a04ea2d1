package console_test

import (
	"testing"

	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/internal/adapters/browsertest"
)

func TestMain(m *testing.M) { browsertest.RunSharing(m) }

// newBrowser returns a browser that is signed in to a site's console.
func newBrowser(t *testing.T, s *site, key string) *browsertest.Browser {
	b := browsertest.New(t, s.URL+console.Root)
	b.Open("")
	b.Fill("key", key)
	b.Press("Sign in")
	return b
}
