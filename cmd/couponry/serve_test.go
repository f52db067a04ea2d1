package main

import (
	"os"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestFirstStartMakesPrivateKeysAndSaysWhere(t *testing.T) {
	p := newProcess(t)
	p.env = nil
	p.start()

	keyFile := dataDir(p.data).path(adminKeyFile)
	testkit.Eventually(t, "the welcome", func() bool { return strings.Contains(p.output.String(), "curl "+p.URL) })
	key, err := os.ReadFile(keyFile)
	if err != nil {
		t.Fatal(err)
	}
	p.Key = strings.TrimSpace(string(key))
	if output := p.output.String(); !strings.Contains(output, keyFile) || strings.Contains(output, p.Key) {
		t.Errorf("the welcome must name the key's file and not the key:\n%s", output)
	}
	for _, name := range []string{adminKeyFile, secretFile, "ledger.db"} {
		if info, err := os.Stat(dataDir(p.data).path(name)); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("%s: got %v, %v; want mode 0600", name, info, err)
		}
	}
	if info, err := os.Stat(dataDir(p.data).path(viewsFolder)); err != nil || info.Mode().Perm() != 0o700 {
		t.Errorf("the views: got %v, %v; want mode 0700", info, err)
	}

	if exit := p.stop(); exit != 0 {
		t.Errorf("a graceful stop exited with %d", exit)
	}
	p.start()
	p.OK("GET /v1/coupons", "")
}

func TestServeRefusesBadSetUpByName(t *testing.T) {
	running := serve(t)
	for want, args := range map[string][]string{
		"in use by another couponry process": {"--data", running.data, "--listen", "127.0.0.1:0"},
		"--listen":                           {"--data", t.TempDir(), "--listen", strings.TrimPrefix(running.URL, "http://")},
		"--ledger":                           {"--data", t.TempDir(), "--ledger", "../elsewhere"},
		"--tls-key":                          {"--data", t.TempDir(), "--tls-cert", "cert.pem"},
	} {
		if got := couponry(t, append([]string{"serve"}, args...)...); got.exit == 0 || !strings.Contains(got.stderr, want) {
			t.Errorf("serve %v: got %+v, want a failure that says %q", args, got, want)
		}
	}
	for want, env := range map[string][]string{
		"at least 16 characters": {"COUPONRY_ADMIN_KEY=short"},
		"set COUPONRY_ADMIN_KEY": {"COUPONRY_STORE=postgres://127.0.0.1:1/none"},
	} {
		if got := finished(t, program(env, "serve", "--data", t.TempDir())); got.exit == 0 || !strings.Contains(got.stderr, want) {
			t.Errorf("serve with %v: got %+v, want a failure that says %q", env, got, want)
		}
	}
}
