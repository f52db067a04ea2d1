package main

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

// asCouponry makes the test binary run main instead of the tests, so that each
// process under test is the real program, with the race detector if that is on.
const asCouponry = "RUN_AS_COUPONRY"

func TestMain(m *testing.M) {
	if os.Getenv(asCouponry) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

var testSecrets = []string{"COUPONRY_ADMIN_KEY=" + testkit.AdminKey, "COUPONRY_SECRET=test-master-secret-0123456789"}

// program returns the command for couponry, with no COUPONRY_ or OTEL_ variable but those in env.
// COUPONRY_TEST_BINARY names an installed build to test instead.
func program(env []string, args ...string) *exec.Cmd {
	self, err := os.Executable()
	if err != nil {
		panic(err)
	}
	cmd := exec.Command(cmp.Or(os.Getenv("COUPONRY_TEST_BINARY"), self), args...)
	inherited := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "COUPONRY_") || strings.HasPrefix(v, "OTEL_") })
	cmd.Env = slices.Concat(inherited, env, []string{asCouponry + "=1", "GORACE=halt_on_error=1 atexit_sleep_ms=0"})
	return cmd
}

type result struct {
	stdout, stderr string
	exit           int
}

// couponry runs a command to its end, with the test secrets.
func couponry(t *testing.T, args ...string) result {
	t.Helper()
	return finished(t, program(testSecrets, args...))
}

func finished(t *testing.T, cmd *exec.Cmd) result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// A process is a running "couponry serve", and a client of it.
type process struct {
	testkit.Client
	data  string
	env   []string
	flags []string

	output lockedBuffer
	cmd    *exec.Cmd
	exited chan struct{}
}

// serve starts the service on a new data folder, until the test ends.
func serve(t *testing.T, flags ...string) *process {
	t.Helper()
	p := newProcess(t, flags...)
	p.start()
	return p
}

func newProcess(t *testing.T, flags ...string) *process {
	p := &process{Client: testkit.Client{T: t, Key: testkit.AdminKey}, data: t.TempDir(), env: testSecrets, flags: flags}
	t.Cleanup(func() {
		p.kill()
		if output := p.output.String(); t.Failed() || strings.Contains(output, "DATA RACE") {
			t.Errorf("the service's last output:\n%s", output[max(0, len(output)-4000):])
		}
	})
	return p
}

// start returns once the service is ready. A restart listens where the first start did.
func (p *process) start() {
	p.T.Helper()
	p.launch()
	testkit.Eventually(p.T, "the service to be ready", func() bool {
		select {
		case <-p.exited:
			p.T.Fatal("the service exited")
		default:
		}
		if p.URL == "" {
			url, _ := os.ReadFile(dataDir(p.data).path(urlFile))
			p.URL = strings.TrimSpace(string(url))
			return false
		}
		answer, err := p.Try("GET /readyz", "")
		return err == nil && answer.Status == 200
	})
}

// startUnready returns once a first start is listening, whether or not it can serve.
func (p *process) startUnready() {
	p.T.Helper()
	p.launch()
	testkit.Eventually(p.T, "the service to listen", func() bool {
		address, _ := os.ReadFile(dataDir(p.data).path(urlFile))
		p.URL = strings.TrimSpace(string(address))
		return p.URL != ""
	})
}

// launch starts the process without waiting for it.
func (p *process) launch() {
	p.T.Helper()
	address := "127.0.0.1:0"
	if p.URL != "" {
		_, address, _ = strings.Cut(p.URL, "://")
	}
	p.run(program(p.env, append([]string{"serve", "--data", p.data, "--listen", address}, p.flags...)...))
}

// run starts a command as the process.
func (p *process) run(cmd *exec.Cmd) {
	p.T.Helper()
	exited := make(chan struct{})
	cmd.Stdout, cmd.Stderr = &p.output, &p.output
	if err := cmd.Start(); err != nil {
		p.T.Fatal(err)
	}
	p.cmd, p.exited = cmd, exited
	go func() {
		defer close(exited)
		_ = cmd.Wait()
	}()
}

// kill ends the process with SIGKILL.
func (p *process) kill() { p.signal(syscall.SIGKILL) }

// stop asks the process to end with SIGTERM, and returns its exit status.
func (p *process) stop() int {
	p.signal(syscall.SIGTERM)
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) signal(signal os.Signal) {
	if p.cmd != nil {
		_ = p.cmd.Process.Signal(signal) // it may have ended already
		<-p.exited
	}
}

type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}
