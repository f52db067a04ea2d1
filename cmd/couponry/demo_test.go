package main

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestDemoExplainsAnInvoiceSignsInAndLeavesNothing(t *testing.T) {
	temp := t.TempDir()
	var output lockedBuffer
	cmd := program([]string{"TMPDIR=" + temp}, "demo", "--listen", "127.0.0.1:0")
	cmd.Stdout, cmd.Stderr = &output, &output
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Process.Kill() }) // it has ended already, unless the test failed
	testkit.Eventually(t, "the demo to start or fail", func() bool { return regexp.MustCompile(`Ctrl-C|couponry:`).MatchString(output.String()) })

	link := regexp.MustCompile(`(http://[^/]+)/console/sign-in\S+`).FindStringSubmatch(output.String())
	keyFiles, _ := filepath.Glob(filepath.Join(temp, "*", adminKeyFile))
	if link == nil || len(keyFiles) != 1 || !strings.Contains(output.String(), "The total is") {
		t.Fatalf("want an explained invoice, a link and a key file; got %v and:\n%s", keyFiles, output.String())
	}
	if key, err := os.ReadFile(keyFiles[0]); err != nil || strings.Contains(output.String(), strings.TrimSpace(string(key))) {
		t.Errorf("the key was printed, or is unreadable: %v", err)
	}
	shopKey, _ := os.ReadFile(filepath.Join(filepath.Dir(keyFiles[0]), "checkout.key"))
	shop := testkit.Client{T: t, URL: link[1], Key: strings.TrimSpace(string(shopKey))}
	if check := shop.OK("POST /v1/promotion-codes/check", `{"code": "SPRING-20"}`); !check.Get("valid").Bool() || !strings.Contains(output.String(), "SPRING-20") {
		t.Errorf("the shop's code is not offered, or is refused: %s", check.Body)
	}
	jar, _ := cookiejar.New(nil)
	for _, url := range link { // the link, and then the server's root
		response, err := (&http.Client{Jar: jar}).Get(url)
		if err != nil {
			t.Fatal(err)
		}
		page, _ := io.ReadAll(response.Body)
		if response.Body.Close(); !strings.Contains(string(page), "Spend in EUR") {
			t.Errorf("%s did not lead to the overview: %s", url, page)
		}
	}

	if err := cmd.Process.Signal(syscall.SIGHUP); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); err != nil {
		t.Errorf("the demo ended with %v:\n%s", err, output.String())
	}
	if left, _ := os.ReadDir(temp); len(left) > 0 {
		t.Errorf("the demo left %v behind", left)
	}
}
