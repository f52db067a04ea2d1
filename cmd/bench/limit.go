package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// measureLimit compares Couponry's rate with the limit server's, in short alternating rounds.
func (b *bench) measureLimit(ctx context.Context) error {
	file := filepath.Join(b.scratch, "limit.jsonl")
	address, stop, err := startLimitServer(ctx, file)
	if err != nil {
		return err
	}
	defer stop()
	invoices, acknowledged := &workload{customers: b.Customers, periods: b.Periods}, 0
	onLimit := func() (result, error) {
		r, err := loadLimitServer(ctx, address, invoices, plan{duration: b.Round})
		acknowledged += r.count()
		return r, err
	}
	err = b.withLedger(ctx, setup{customers: b.Customers}, func(l *ledger) error {
		onCouponry := func() (result, error) { return l.finalize(ctx, plan{duration: b.Round}) }
		if _, err := compare(1, onLimit, onCouponry); err != nil { // to warm both up
			return err
		}
		c, err := compare(b.Rounds, onLimit, onCouponry)
		if err != nil {
			return err
		}
		report("Limit server: parse, group-commit and answer", "%.0f a second", c.reference.perSecond())
		report("Finalize, one capped coupon, as a share of the limit", "%s", c)
		return nil
	})
	if err != nil {
		return err
	}
	stored, err := os.ReadFile(file)
	if lines := bytes.Count(stored, []byte("\n")); err == nil && lines != acknowledged {
		return fmt.Errorf("the limit server acknowledged %d invoices and stored %d", acknowledged, lines)
	}
	return err
}

func loadLimitServer(ctx context.Context, address string, invoices *workload, p plan) (result, error) {
	return load(ctx, p, func(int) (worker, error) {
		c, err := dial(ctx, address)
		return &invoicer{client: c, workload: invoices, request: "POST /v1/invoices", perRequest: 1, want: []byte(`"currency":"EUR"`)}, err
	})
}

// startLimitServer runs the limit server in a process of its own, as Couponry has one.
func startLimitServer(ctx context.Context, file string) (address string, stop func(), err error) {
	self, err := os.Executable()
	if err != nil {
		return "", nil, err
	}
	process := exec.CommandContext(ctx, self)
	process.Env, process.Stderr = append(os.Environ(), limitFileVariable+"="+file), os.Stderr
	output, err := process.StdoutPipe()
	if err != nil {
		return "", nil, err
	}
	if err := process.Start(); err != nil {
		return "", nil, err
	}
	line, err := bufio.NewReader(output).ReadString('\n')
	if err != nil {
		endProcess(process, os.Kill)
		return "", nil, fmt.Errorf("the limit server did not start: %w", err)
	}
	return strings.TrimSpace(line), func() { endProcess(process, os.Kill) }, nil
}
