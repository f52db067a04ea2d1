package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	releasedTypes = `
const Limit = 3
type Kind string
const Big Kind = "big"
type Ref struct{ ID string }
type Bill struct { Ref; Wait time.Duration; Note Patch[string] }
func (Bill) Total() int { return 0 }
type Patch[T any] struct{ Value T }
func (p Patch[V]) Or(V) V { return p.Value }
type Store interface{ Load(id string) Bill }
func Price(Bill) int { for range func(func() bool) {} { return 1 }; return 0 }
`
	releasedUser = `package app; import "m/domain"; func Run(domain.Store, domain.Patch[int]) domain.Bill { return domain.Bill{} }`
	aliases      = `package domain; import moved "m/MOVED"
const Limit, Big = moved.Limit, moved.Big
type (Kind = moved.Kind; Ref = moved.Ref; Bill = moved.Bill; Store = moved.Store; Patch[T any] = moved.Patch[T])
func Price(b Bill) int { return moved.Price(b) }`
)

// describeFiles compiles a small module, from the source of each of its folders.
func describeFiles(t *testing.T, sources map[string]string) string {
	t.Helper()
	root := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	write("go.mod", "module m\ngo 1.26\n")
	for folder, source := range sources {
		write(folder+"/source.go", source)
	}
	description, err := describeModule(root)
	if err != nil {
		t.Fatal(err)
	}
	return description
}

func expectBreak(t *testing.T, breaks []string, err error, want string) {
	t.Helper()
	if got := strings.Join(breaks, "\n"); err != nil || (want == "") != (got == "") || !strings.Contains(got, want) {
		t.Errorf("want %q, got %q; error: %v", want, got, err)
	}
}

func TestGoChangesAreJudgedAlikeInPlaceAndBehindAliases(t *testing.T) {
	const header = "package domain; import \"time\"\n"
	released := describeFiles(t, map[string]string{"domain": header + releasedTypes, "app": releasedUser})
	for i, c := range []struct{ name, from, to, want string }{
		{"nothing", "", "", ""},
		{"a new field", "Ref;", "Ref; Tax int;", ""},
		{"a new method", "func Price", "func (*Bill) Tax() {}\nfunc Price", ""},
		{"a removed field", "; Note Patch[string]", "", "Note: removed"},
		{"a field's type", "time.Duration", "time.Month", "Wait: changed"},
		{"a field that is only promoted", "Wait time.Duration;", "inner;", "Wait: removed"},
		{"a struct that cannot be compared", "ID string }", "ID string; more []int }", "comparable"},
		{"a removed method", "Total()", "total()", "Total: removed"},
		{"a pointer receiver", "(Bill) Total", "(*Bill) Total", "Total: removed"},
		{"a generic method", "Or(V)", "Or(V, V)", "Or: changed"},
		{"a longer interface", "string) Bill }", "string) Bill; Close() }", "Close: added"},
		{"a constant's value", `"big"`, `"large"`, "domain.Big: value changed"},
	} {
		changed := header + strings.Replace(releasedTypes, c.from, c.to, 1) + "type inner struct{ Wait time.Duration }"
		for _, folder := range []string{"domain", []string{"domain/billing", "internal/billing"}[i%2]} {
			t.Run(c.name+" in "+folder, func(t *testing.T) {
				t.Parallel()
				sources := map[string]string{"domain": strings.Replace(aliases, "MOVED", folder, 1), "app": releasedUser}
				sources[folder] = changed
				breaks, err := goBreaks(released, describeFiles(t, sources))
				expectBreak(t, breaks, err, c.want)
			})
		}
	}
	for want, user := range map[string]string{
		"app.Run: removed": "package main; func main() {}",
		"app.Run: changed": strings.Replace(releasedUser, "[int]", "[bool]", 1),
	} {
		breaks, err := goBreaks(released, describeFiles(t, map[string]string{"domain": header + releasedTypes, "app": user}))
		expectBreak(t, breaks, err, want)
	}
}
