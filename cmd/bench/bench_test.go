package main

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func serveForTest(t *testing.T, handler http.Handler) (address string) {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

func TestEveryCustomerGetsTheSameNumberOfInvoices(t *testing.T) {
	for _, customers := range []int{1, 7, 1000, 20_000} {
		w, invoices := workload{customers: customers}, make([]int, customers)
		for range customers * invoicesPerCustomer {
			customer, month := w.next()
			if invoices[customer]++; int(month) != invoices[customer] {
				t.Fatalf("invoice %d of customer %d is for month %d", invoices[customer], customer, month)
			}
		}
		for customer, count := range invoices {
			if count != invoicesPerCustomer {
				t.Fatalf("customer %d of %d got %d invoices", customer, customers, count)
			}
		}
	}
}

func TestTheClientReadsShortAndChunkedAnswersOnOneConnection(t *testing.T) {
	c, err := dial(t.Context(), serveForTest(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		size, err := strconv.Atoi(r.URL.Path[1:])
		if err != nil {
			http.NotFound(w, r)
			return
		}
		_, _ = w.Write(bytes.Repeat([]byte("x"), size))
	})))
	if err != nil {
		t.Fatal(err)
	}
	defer c.close()
	for _, size := range []int{5, 100_000, 0, 100_000, 5} {
		if answer, err := c.do("GET /"+strconv.Itoa(size), nil); err != nil || string(answer) != strings.Repeat("x", size) {
			t.Fatalf("got %d bytes and %v, want %d bytes", len(answer), err, size)
		}
	}
	if _, err := c.do("GET /missing", nil); err == nil || !strings.Contains(err.Error(), "404") {
		t.Errorf("got %v, want an error with the status", err)
	}
}

func TestTheLimitServerAnswersOnlyWhatItHasStored(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "limit.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	s := newLimitServer()
	go s.commitGroups(file)
	t.Cleanup(func() { close(s.pending) })
	address, invoices := serveForTest(t, s), &workload{customers: 10}

	const sent = 500
	if _, err := loadLimitServer(t.Context(), address, invoices, plan{operations: sent}); err != nil {
		t.Fatal(err)
	}
	stored, err := os.ReadFile(file.Name())
	if lines := bytes.Count(stored, []byte("\n")); err != nil || lines != sent {
		t.Errorf("got %d lines and %v, want %d lines", lines, err, sent)
	}

	file.Close()
	if _, err := loadLimitServer(t.Context(), address, invoices, plan{operations: 1}); err == nil {
		t.Error("an invoice that could not be stored was acknowledged")
	}
}
