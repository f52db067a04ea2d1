package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

// guideExample is a shell block of a guide and the output that the guide gives for it.
var guideExample = regexp.MustCompile("(?s)```sh\n([^`]*)```\n\n```text\n(.*?)```")

// endOfExample parts the outputs of a guide's examples, which run in one shell.
const endOfExample = "-- end of example --"

func TestTheGuidesPrintWhatTheirPagesSay(t *testing.T) {
	t.Parallel()
	for _, tool := range []string{"sh", "curl", "jq"} {
		if _, err := exec.LookPath(tool); err != nil {
			testkit.Absent(t, "the guides need %s", tool)
		}
	}
	for _, guide := range []string{"recipes", "upgrades-and-refunds", "a-year", "coupons-in-git", "conditions", "automatic-promotions", "accounts", "change-of-interval", "changing-seats", "deals", "pause", "moving-discounts", "shared-invoices", "failed-payment"} {
		t.Run(guide, func(t *testing.T) {
			t.Parallel()
			page := string(fileBytes(t, "../../docs/guides/"+guide+".md"))
			examples := guideExample.FindAllStringSubmatch(page, -1)
			if blocks := strings.Count(page, "```sh\n") - strings.Count(page, "```sh\nAPI="); len(examples) == 0 || len(examples) != blocks {
				t.Fatalf("%d of its %d examples give their output", len(examples), blocks)
			}
			script := `couponry() { "$PROGRAM" "$@"; }; KEY="X-API-Key: $(cat couponry-data/admin.key)"` + "\n"
			for _, example := range examples {
				script += example[1] + "echo '" + endOfExample + "'\n"
			}

			folder, p := t.TempDir(), newProcess(t)
			p.env, p.data = nil, filepath.Join(folder, "couponry-data")
			p.start()
			shell, self := exec.CommandContext(t.Context(), "sh", "-ec", script), program(nil)
			shell.Dir, shell.Env = folder, slices.Concat(self.Env, []string{"PROGRAM=" + self.Path, "API=" + p.URL + "/v1"})
			got := finished(t, shell)
			if got.exit != 0 {
				t.Fatalf("got %+v", got)
			}
			for i, output := range strings.Split(got.stdout, endOfExample+"\n")[:len(examples)] {
				if want := examples[i][2]; output != want {
					t.Errorf("example %d printed:\n%swant:\n%s", i+1, output, want)
				}
			}
		})
	}
}
