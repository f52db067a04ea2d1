package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/go-json-experiment/json"
)

var adminKey, masterSecret = rand.Text(), rand.Text()

// A server is a couponry process with its default settings, logging to a file.
type server struct {
	binary, data string
	flags        []string
	address      string
	process      *exec.Cmd
}

func (b *bench) serve(ctx context.Context, flags ...string) (*server, error) {
	data, err := os.MkdirTemp(b.scratch, "data-")
	if err != nil {
		return nil, err
	}
	if b.Memory != "" {
		flags = append(slices.Clip(flags), "--memory", b.Memory)
	}
	s := &server{binary: b.Binary, data: data, flags: flags}
	_, err = s.start(ctx)
	return s, err
}

// outputFile is outside the data folder, so that it is not counted with the views.
func (s *server) outputFile() string { return s.data + ".output" }

// start returns how long the server took to become ready.
func (s *server) start(ctx context.Context) (time.Duration, error) {
	logFile, urlFile := s.outputFile(), filepath.Join(s.data, "url")
	output, err := os.Create(logFile)
	if err != nil {
		return 0, err
	}
	defer output.Close()
	if err := os.RemoveAll(urlFile); err != nil {
		return 0, err
	}
	s.process = exec.CommandContext(ctx, s.binary, append([]string{"serve", "--data", s.data, "--listen", "127.0.0.1:0"}, s.flags...)...)
	s.process.Env = []string{"COUPONRY_ADMIN_KEY=" + adminKey, "COUPONRY_SECRET=" + masterSecret}
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "COUPONRY_") {
			s.process.Env = append(s.process.Env, variable)
		}
	}
	s.process.Stderr = output
	began := time.Now()
	if err := s.process.Start(); err != nil {
		return 0, err
	}
	for ; time.Since(began) < 30*time.Minute && ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		logged, _ := os.ReadFile(logFile)
		if bytes.Contains(logged, []byte("couponry: ")) {
			break
		}
		if stored, err := os.ReadFile(urlFile); err == nil && bytes.Contains(logged, []byte(`"msg":"ready"`)) {
			s.address = strings.TrimPrefix(strings.TrimSpace(string(stored)), "http://")
			return time.Since(began), nil
		}
	}
	s.kill()
	logged, _ := os.ReadFile(logFile)
	return 0, fmt.Errorf("the server did not become ready: %s", logged)
}

// kill gives the server no chance to tidy up, so that a restart is one after a crash.
func (s *server) kill() { endProcess(s.process, os.Kill) }

// stop lets the server write out what it holds in memory.
func (s *server) stop() { endProcess(s.process, syscall.SIGTERM) }

// endProcess sends a signal and waits for the process to end, unless it has ended already.
func endProcess(process *exec.Cmd, signal os.Signal) {
	_ = process.Process.Signal(signal)
	_ = process.Wait()
}

func (s *server) remove() {
	s.kill()
	os.RemoveAll(s.data)
	os.Remove(s.outputFile())
}

// ask sends one request as the admin, and decodes its answer.
func (s *server) ask(ctx context.Context, request, body string, into any) error {
	c, err := dial(ctx, s.address)
	if err != nil {
		return err
	}
	defer c.close()
	answer, err := c.do(request, []byte(body))
	if err != nil {
		return err
	}
	return json.Unmarshal(answer, into)
}

// catchUp returns once the server has applied all that the log holds. A read after a write waits for that.
func (s *server) catchUp(ctx context.Context) error {
	if err := s.ask(ctx, "PATCH /v1/settings", "", &struct{}{}); err != nil {
		return err
	}
	return s.ask(ctx, "GET /v1/settings", "", &struct{}{})
}

// head returns the position of the last event.
func (s *server) head(ctx context.Context) (int, error) {
	var last struct {
		Data [1]struct {
			Position int `json:"position"`
		} `json:"data"`
	}
	err := s.ask(ctx, "GET /v1/events?newest_first=true&limit=1", "", &last)
	return last.Data[0].Position, err
}

// signIn returns the header of a console session.
func (s *server) signIn() (string, error) {
	browser := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := browser.PostForm("http://"+s.address+"/console/sign-in", url.Values{"key": {adminKey}})
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	cookie, _, _ := strings.Cut(response.Header.Get("Set-Cookie"), ";")
	return "Cookie: " + cookie, nil
}

// peakResident returns the most memory that the process has held. Only Linux reports it.
func (s *server) peakResident() string {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid))
	_, after, _ := strings.Cut(string(status), "VmHWM:")
	if fields := strings.Fields(after); len(fields) > 0 {
		if kib, err := strconv.Atoi(fields[0]); err == nil {
			return fmt.Sprintf("%d MB", kib*1024/1e6)
		}
	}
	return "not known on this system"
}
