// Package timezones holds the IANA time zone database, so that days are counted
// the same way on every machine. It never reads the machine's own zone files.
//
// The newest edition in the folder editions is complete. Each older one has the
// zones that the next edition changed. The script add-edition adds an edition,
// and none may be removed. The data is in the public domain.
package timezones

import (
	"archive/zip"
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"
	"time"
)

//go:embed editions/*.zip
var files embed.FS

// editions are in order from the newest to the oldest.
var editions = sync.OnceValue(func() (archives []*zip.Reader) {
	for _, name := range slices.Backward(must(fs.Glob(files, "editions/*.zip"))) {
		content := must(files.ReadFile(name))
		archives = append(archives, must(zip.NewReader(bytes.NewReader(content), int64(len(content)))))
	}
	return archives
})

// Load returns each version of a zone's rules, newest first, or none for an
// unknown name. Letter case does not count, and each location keeps the name as given.
func Load(name string) (versions []*time.Location) {
	for _, edition := range editions() {
		for _, file := range edition.File {
			if strings.EqualFold(file.Name, name) {
				versions = append(versions, must(time.LoadLocationFromTZData(name, must(fs.ReadFile(edition, file.Name)))))
			}
		}
	}
	return versions
}

// Has reports whether the newest edition has a zone of exactly this name.
func Has(name string) bool {
	return slices.ContainsFunc(editions()[0].File, func(file *zip.File) bool { return file.Name == name })
}

// must is for the embedded files, all of which a test reads.
func must[T any](value T, err error) T {
	if err != nil {
		panic(fmt.Errorf("reading the embedded time zones: %w", err))
	}
	return value
}
