package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestREADMECurlLinesDoTheMainJob(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		testkit.Absent(t, "curl is not installed")
	}
	readme, err := os.ReadFile("../../README.md")
	if err != nil {
		t.Fatal(err)
	}
	script := regexp.MustCompile("(?s)```sh\n(API=.*?)```").FindSubmatch(readme)
	promised := regexp.MustCompile("`(\"discount_total\".*?)`").FindSubmatch(readme)
	if script == nil || promised == nil {
		t.Fatal("the README has no curl lines, or does not say what they give")
	}

	folder, p := t.TempDir(), newProcess(t)
	p.env, p.data = nil, filepath.Join(folder, "couponry-data")
	p.start()
	shell := exec.Command("sh", "-ec", strings.ReplaceAll(string(script[1]), "http://127.0.0.1:8080", p.URL))
	shell.Dir = folder
	got := finished(t, shell)

	answers := strings.Split(strings.TrimSpace(got.stdout), "\n")
	if got.exit != 0 || len(answers) != 4 || !strings.Contains(answers[2], string(promised[1])) {
		t.Fatalf("got %+v, want four answers, the third with %s", got, promised[1])
	}
	var types []string
	for _, name := range gjson.Get(answers[3], "data.#.type").Array() {
		types = append(types, name.String())
	}
	want := []string{"coupon.created", "coupon.activated", "subscription.created", "discount.applied", "invoice.finalized", "coupon.redeemed"}
	if !slices.Equal(types, want) {
		t.Errorf("got the events %v, want %v", types, want)
	}
}

func TestDocumentationLinksLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*/*.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, page := range append(pages, "../../docs/upgrading.md", "../../docs/README.md", "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[#)]`).FindAllSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), string(link[1]))); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}

func TestTheManualListsEveryPage(t *testing.T) {
	pages, err := fs.Glob(os.DirFS("../../docs"), "*/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("found %d pages: %v", len(pages), err)
	}
	index := string(fileBytes(t, "../../docs/README.md"))
	for _, page := range pages {
		if !strings.Contains(index, "("+page+")") {
			t.Errorf("docs/README.md does not list %s", page)
		}
	}
}
