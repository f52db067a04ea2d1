package main

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
)

// stagingPrelude lets the guide's commands find the program, and stops the service that they start.
// The copy may call loopback, so that only the guide's steps keep it from the test's receiver.
const stagingPrelude = `
couponry() {
  if [ "$1" = serve ]; then exec "$PROGRAM" "$@" --webhook-allow-private; fi
  "$PROGRAM" "$@"
}
trap 'kill $!; wait' EXIT
`

// stagingProbe records one more event on the copy.
const stagingProbe = `
curl -fsS -H "$KEY" $API/subscriptions -d '{"id": "staged", "customer_id": "cus_1"}' -o /dev/null
`

func TestTheStagingCopyOfTheGuideCannotReachProduction(t *testing.T) {
	t.Parallel()
	for _, tool := range []string{"sh", "curl", "jq"} {
		if _, err := exec.LookPath(tool); err != nil {
			testkit.Absent(t, "the guide needs %s", tool)
		}
	}
	folder, production, receiver := t.TempDir(), newProcess(t, "--webhook-allow-private"), newEndpoint(t, accepting)
	production.data = filepath.Join(folder, "couponry-data")
	production.start()
	discounted(production)
	billing := production.OK("POST /v1/api-keys", `{"name": "billing", "role": "billing"}`).Get("key").Str
	receiver.register(production, "")

	var brokerWasCalled atomic.Bool
	broker := httptest.NewUnstartedServer(http.NotFoundHandler())
	broker.Config.ConnState = func(net.Conn, http.ConnState) { brokerWasCalled.Store(true) }
	broker.Start()
	defer broker.Close()

	guide := string(fileBytes(t, "../../docs/guides/staging-copy.md"))
	script := stagingPrelude
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(guide, -1) {
		script += block[1]
	}
	script = strings.ReplaceAll(script, "127.0.0.1:8081", freeLoopbackAddress(t))
	promised := regexp.MustCompile("(?s)```text\n(.*?)```").FindStringSubmatch(guide)
	if promised == nil {
		t.Fatal("the guide does not say what it prints")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	shell, self := exec.CommandContext(ctx, "sh", "-ec", script+stagingProbe), program(testSecrets)
	shell.Dir, shell.Env = folder, self.Env
	shell.Env = append(shell.Env, "PROGRAM="+self.Path, "COUPONRY_BROKER=nats://"+broker.Listener.Addr().String())
	if got := finished(t, shell); got.exit != 0 || !strings.HasSuffix(got.stdout, promised[1]) {
		t.Fatalf("got %+v, want the output to end with %q", got, promised[1])
	}
	if sent := receiver.accepted(); len(sent) > 0 || brokerWasCalled.Load() {
		t.Errorf("the copy sent %v to production's webhook; it called production's broker: %v", sent, brokerWasCalled.Load())
	}

	staging := newProcess(t, "--sandbox")
	staging.data, staging.env = filepath.Join(folder, "staging"), nil
	staging.start()
	for _, staging.Key = range []string{billing, testkit.AdminKey} {
		staging.Refused(401, "unauthorized", "GET /v1/subscriptions/staged", "")
	}
	key, err := os.ReadFile(filepath.Join(folder, "staging-billing.key"))
	mustDo(t, err)
	staging.Key, production.Key = strings.TrimSpace(string(key)), billing
	staging.OK("GET /v1/subscriptions/staged", "")
	production.Refused(404, "not_found", "GET /v1/subscriptions/staged", "")
}

func freeLoopbackAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	mustDo(t, err)
	mustDo(t, listener.Close())
	return listener.Addr().String()
}
