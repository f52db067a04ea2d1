// Command compat fails if the exported Go API or the OpenAPI document breaks
// what the baseline offered. It runs in its own folder: see "make compat".
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	goBaseline      = "baseline/go-api.txt"
	openAPIBaseline = "baseline/openapi.json"
)

// versionConstants are raised on purpose: the code keeps reading the older versions.
var versionConstants = []string{"domain.PricingVersion", "domain/journal.Version"}

func main() {
	root := flag.String("root", "../..", "the `folder` of the module to look at")
	renew := flag.Bool("record", false, "replace the baseline, as when a release is made")
	flag.Parse()
	if err := run(*root, *renew); err != nil {
		fmt.Fprintln(os.Stderr, "compat:", err)
		os.Exit(1)
	}
}

func run(root string, record bool) error {
	api, errAPI := describeModule(root)
	document, errDocument := os.ReadFile(filepath.Join(root, "docs", "openapi.json"))
	if err := errors.Join(errAPI, errDocument); err != nil {
		return err
	}
	if record {
		return errors.Join(os.WriteFile(goBaseline, []byte(api), 0o644), os.WriteFile(openAPIBaseline, document, 0o644))
	}
	releasedAPI, errAPI := os.ReadFile(goBaseline)
	releasedDocument, errDocument := os.ReadFile(openAPIBaseline)
	if err := errors.Join(errAPI, errDocument); err != nil {
		return err
	}
	inGo, errAPI := goBreaks(string(releasedAPI), api)
	inHTTP, errDocument := openAPIBreaks(releasedDocument, document)
	if err := errors.Join(errAPI, errDocument); err != nil {
		return err
	}
	if breaks := append(slices.DeleteFunc(inGo, changesAVersion), inHTTP...); len(breaks) > 0 {
		return fmt.Errorf("these changes break what was released:\n  %s", strings.Join(breaks, "\n  "))
	}
	return nil
}

func changesAVersion(change string) bool {
	name, _, found := strings.Cut(change, ": value changed from ")
	return found && slices.Contains(versionConstants, name)
}
