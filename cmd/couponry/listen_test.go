package main

import (
	"bufio"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

const plainInvoice = `{"id": "inv", "customer_id": "c", "currency": "EUR", "lines": [{"id": "a", "amount": 1000}]}`

// stall sends a request's head and no body, and returns once the server is waiting for that.
func (p *process) stall(path string, length int) (net.Conn, *bufio.Reader) {
	conn, err := net.Dial("tcp", strings.TrimPrefix(p.URL, "http://"))
	if err != nil {
		p.T.Fatal(err)
	}
	p.T.Cleanup(func() { conn.Close() })
	fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: x\r\nX-API-Key: %s\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", path, p.Key, length)
	answers := bufio.NewReader(conn)
	if status := nextStatus(p.T, answers); status != http.StatusContinue {
		p.T.Fatalf("got %d, want 100", status)
	}
	return conn, answers
}

func nextStatus(t testing.TB, answers *bufio.Reader) int {
	response, err := http.ReadResponse(answers, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode
}

func TestSlowClientsHoldNothingUp(t *testing.T) {
	p := serve(t)
	for range 50 {
		p.stall("/v1/invoices/batch", 32<<20)
	}
	p.OK("POST /v1/invoices", plainInvoice)
	p.OK("POST /v1/invoices/batch", strings.Repeat(" ", 500<<10)+plainInvoice)
}

func TestLargeBodiesAreShedWhileSmallOnesPass(t *testing.T) {
	p := serve(t)
	padding := strings.Repeat(" ", 20<<20)
	hog := func() (net.Conn, error) {
		conn, _ := p.stall("/v1/invoices/batch", 32<<20)
		_, err := io.WriteString(conn, padding)
		return conn, err
	}
	large := func() int { return p.Do("POST /v1/invoices", padding[:500<<10]+plainInvoice).Status }
	var hogs []net.Conn
	for range 3 {
		if large() == http.StatusServiceUnavailable {
			t.Fatalf("a large body was shed beside only %d hogs", len(hogs))
		}
		conn, err := hog()
		mustDo(t, err)
		hogs = append(hogs, conn)
	}
	testkit.Eventually(t, "a large body to be shed", func() bool {
		if large() == http.StatusServiceUnavailable {
			return true
		}
		// The last hog, with its bytes still arriving, may have lost its room to the probe.
		_, _ = hog() // if it has not, this one is shed and its write fails
		return false
	})
	p.OK("POST /v1/invoices", plainInvoice)

	hogs[0].Close()
	testkit.Eventually(t, "a large body to pass", func() bool { return large() == http.StatusOK })
}

func TestAGracefulStopAnswersWhatItAccepted(t *testing.T) {
	p := serve(t)
	conn, answers := p.stall("/v1/invoices", len(plainInvoice))
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "new requests to be turned away", func() bool {
		_, err := p.Try("GET /healthz", "")
		return err != nil
	})
	fmt.Fprint(conn, plainInvoice)
	if status := nextStatus(t, answers); status != http.StatusCreated {
		t.Errorf("got %d, want 201", status)
	}
	if <-p.exited; p.cmd.ProcessState.ExitCode() != 0 {
		t.Errorf("the service ended with %s", p.cmd.ProcessState)
	}
	p.start()
	p.OK("GET /v1/invoices/inv", "")
}

func TestServesTLS(t *testing.T) {
	issuer := httptest.NewTLSServer(nil) // for its loopback certificate, and a client that trusts it
	defer issuer.Close()
	key, err := x509.MarshalPKCS8PrivateKey(issuer.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	file := filepath.Join(t.TempDir(), "both.pem")
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: issuer.Certificate().Raw}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	if err := os.WriteFile(file, both, 0o600); err != nil {
		t.Fatal(err)
	}
	p := newProcess(t, "--tls-cert", file, "--tls-key", file)
	p.launch()
	testkit.Eventually(t, "readiness over TLS", func() bool {
		url, _ := os.ReadFile(dataDir(p.data).path(urlFile))
		response, err := issuer.Client().Get(strings.TrimSpace(string(url)) + "/readyz")
		if err != nil {
			return false
		}
		defer response.Body.Close()
		return response.StatusCode == http.StatusOK && response.TLS != nil
	})
}

func TestMetricsAndRequestIDs(t *testing.T) {
	p := serve(t)
	p.OK("POST /v1/invoices", plainInvoice, "X-Request-Id", "trace-1")
	p.OK("POST /v1/invoices", plainInvoice)
	p.Refused(404, "not_found", "POST /v1/invoices/other/void", "")

	if got := p.OK("GET /v1/events", "").Get("data.0.request_id").String(); got != "trace-1" {
		t.Errorf("the event has the request id %q", got)
	}
	testkit.Eventually(t, "the request id in the log", func() bool { return strings.Contains(p.output.String(), `"request_id":"trace-1"`) })
	metrics := p.As("").OK("GET /metrics", "").Body
	for _, want := range []string{
		`couponry_commands_total{command="finalize_invoice",outcome="ok"} 1`,
		`couponry_commands_total{command="finalize_invoice",outcome="repeat"} 1`,
		`couponry_commands_total{command="void_invoice",outcome="not_found"} 1`,
		`couponry_command_duration_seconds_count{command="finalize_invoice"} 2`,
		"couponry_batch_size_count 1", "couponry_queue_depth 0", "couponry_view_lag_events 0", "couponry_ledger_position 1",
	} {
		if !strings.Contains(metrics, "\n"+want+"\n") {
			t.Errorf("the metrics lack %s", want)
		}
	}
}
