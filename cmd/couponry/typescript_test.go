package main

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
)

const typeScriptExample = "../../examples/typescript"

func TestTheTypeScriptExampleCompilesAndRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("make test-long runs it")
	}
	t.Parallel()
	tools, _ := filepath.Abs(cmp.Or(os.Getenv("COUPONRY_TEST_TYPESCRIPT"), "../../.tools/typescript"))
	_, missing := os.Stat(filepath.Join(tools, "node_modules/typescript"))
	if _, err := exec.LookPath("npm"); cmp.Or(err, missing) != nil {
		testkit.Absent(t, "there is no TypeScript; run .ci/install-typescript or set COUPONRY_TEST_TYPESCRIPT: %v", cmp.Or(err, missing))
	}
	service := serve(t, "--webhook-allow-private")

	// The example is built in a copy of its part of the tree, from the document that the service serves.
	root := t.TempDir()
	folder := filepath.Join(root, "examples/typescript")
	mustDo(t, os.CopyFS(folder, os.DirFS("testdata/typescript")))
	for _, name := range []string{"package.json", "tsconfig.json", "main.ts", "webhook.ts"} {
		mustDo(t, os.WriteFile(filepath.Join(folder, name), fileBytes(t, filepath.Join(typeScriptExample, name)), 0o600))
	}
	mustDo(t, os.Symlink(filepath.Join(tools, "node_modules"), filepath.Join(folder, "node_modules")))
	mustDo(t, os.Mkdir(filepath.Join(root, "docs"), 0o700))
	mustDo(t, os.WriteFile(filepath.Join(root, "docs/openapi.json"), []byte(service.OK("GET /openapi.json", "").Body), 0o600))

	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	run := func(program string, args ...string) string {
		cmd := exec.CommandContext(ctx, program, args...)
		cmd.Dir, cmd.WaitDelay = folder, time.Second
		cmd.Env = append(os.Environ(), "COUPONRY_URL="+service.URL, "COUPONRY_KEY="+testkit.AdminKey, "npm_config_update_notifier=false")
		r := finished(t, cmd)
		if r.exit != 0 {
			t.Fatalf("%s %s exited with %d:\n%s%s", program, args, r.exit, r.stdout, r.stderr)
		}
		return r.stdout
	}
	run("npm", "run", "build")
	run("node", "build/types.js")
	const want = `coupon: 20% off
checkout: pay 3920
invoice: 4900 - 980 = 3920
webhook: the coupon took off 980
list: 1 invoice, and 2 lines of CSV
`
	if got := run("npm", "start", "--silent"); got != want {
		t.Errorf("it printed:\n%s\nwant:\n%s", got, want)
	}
}

func TestTheTypeScriptExampleHasNoCasts(t *testing.T) {
	comment := regexp.MustCompile(`(?m)(^|\s)(// [^@]|/\*\*).*$`)
	cast := regexp.MustCompile(`\bas\b|\bany\b|@ts-|[\w)\]]![^=]`)
	for _, name := range []string{"main.ts", "webhook.ts"} {
		if found := cast.Find(comment.ReplaceAll(fileBytes(t, filepath.Join(typeScriptExample, name)), nil)); found != nil {
			t.Errorf("%s overrides a type with %q", name, found)
		}
	}
}
