package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"sync"
	"time"
)

// limitFileVariable makes this program run as the limit server, and names the file that it appends to.
const limitFileVariable = "BENCH_LIMIT_FILE"

// serveLimit runs the limit server, which does the least that a durable JSON service can do with
// the standard library: it parses an invoice, stores it with group commit, and sends it back.
// It prints its address once it listens.
func serveLimit(path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	s := newLimitServer()
	go s.commitGroups(file)
	fmt.Println(listener.Addr())
	return (&http.Server{Handler: s, ReadHeaderTimeout: time.Minute}).Serve(listener)
}

type limitServer struct {
	mu      sync.Mutex
	open    *commitGroup  // the group that new requests join
	pending chan struct{} // has a value while the open group is not empty
}

func newLimitServer() *limitServer {
	return &limitServer{open: newCommitGroup(), pending: make(chan struct{}, 1)}
}

// A commitGroup is the requests that share one write and one sync.
type commitGroup struct {
	data   []byte
	err    error
	synced chan struct{}
}

func newCommitGroup() *commitGroup { return &commitGroup{synced: make(chan struct{})} }

type parsedInvoice struct {
	ID             string `json:"id"`
	CustomerID     string `json:"customer_id"`
	SubscriptionID string `json:"subscription_id"`
	Currency       string `json:"currency"`
	Lines          []struct {
		ID     string `json:"id"`
		Amount int64  `json:"amount"`
	} `json:"lines"`
}

func (s *limitServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var invoice parsedInvoice
	body, err := io.ReadAll(r.Body)
	if err == nil {
		err = json.Unmarshal(body, &invoice)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	if err := s.store(body); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	_ = json.NewEncoder(w).Encode(invoice) // the client notices an answer that is cut short
}

// store returns once a body is durable.
func (s *limitServer) store(body []byte) error {
	s.mu.Lock()
	group := s.open
	if len(group.data) == 0 {
		s.pending <- struct{}{}
	}
	group.data = append(group.data, body...)
	s.mu.Unlock()
	<-group.synced
	return group.err
}

func (s *limitServer) commitGroups(file *os.File) {
	for range s.pending {
		s.mu.Lock()
		group := s.open
		s.open = newCommitGroup()
		s.mu.Unlock()
		if _, group.err = file.Write(group.data); group.err == nil {
			group.err = file.Sync()
		}
		close(group.synced)
	}
}
