package main

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/moby/patternmatcher"
	"github.com/moby/patternmatcher/ignorefile"
)

// dockerIgnores returns Docker's own verdict on a path from the root of the repository.
func dockerIgnores(t *testing.T) func(path string) bool {
	patterns, err := ignorefile.ReadAll(bytes.NewReader(fileBytes(t, "../../.dockerignore")))
	mustDo(t, err)
	matcher, err := patternmatcher.New(patterns)
	mustDo(t, err)
	return func(path string) bool {
		ignored, err := matcher.MatchesOrParentMatches(path)
		mustDo(t, err)
		return ignored
	}
}

// An overlay hides the ignored files from the go command. A copy of the
// other files would have another path, and so could not use the build cache.
func TestTheProgramBuildsFromTheFilesThatDockerIsGiven(t *testing.T) {
	t.Parallel()
	root, err := filepath.Abs("../..")
	mustDo(t, err)
	ignores, hidden := dockerIgnores(t), map[string]string{}
	mustDo(t, fs.WalkDir(os.DirFS(root), ".", func(path string, file fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case file.IsDir() && (path == ".git" || path == ".tools"): // they are large, and the go command never looks there
			return fs.SkipDir
		case !file.IsDir() && ignores(path):
			hidden[filepath.Join(root, path)] = ""
		}
		return nil
	}))
	overlay := filepath.Join(t.TempDir(), "overlay.json")
	content, err := json.Marshal(struct{ Replace map[string]string }{hidden})
	mustDo(t, err)
	mustDo(t, os.WriteFile(overlay, content, 0o600))

	target := regexp.MustCompile(`(?m)go build .* (\./\S+)$`).FindSubmatch(fileBytes(t, "../../Dockerfile"))
	if target == nil {
		t.Fatal("the Dockerfile builds no package")
	}
	build := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-overlay", overlay, "-ldflags", "-s -w", "-o", os.DevNull, string(target[1]))
	build.Dir = root
	if output, err := build.CombinedOutput(); err != nil {
		t.Errorf(".dockerignore leaves out something that the build needs: %v\n%s", err, output)
	}
}

func TestDockerIsGivenNoKeysAndNoLedger(t *testing.T) {
	ignores := dockerIgnores(t)
	for _, path := range []string{".env", ".git/config", "couponry-data/admin.key", "cmd/couponry/couponry-data/secret.key", "ledger.jsonl"} {
		if !ignores(path) {
			t.Errorf("%s would be sent to the build", path)
		}
	}
}
