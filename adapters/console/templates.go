package console

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"sync"
	"time"
)

//go:embed templates assets
var files embed.FS

// pages holds each page's template, joined with the parts that all share.
var pages = sync.OnceValue(func() map[string]*template.Template {
	shared := template.Must(template.New("").Funcs(template.FuncMap{
		"link": link, "asset": assetURL, "token": rand.Text,
		"money": money, "figure": figure, "grouped": grouped, "plural": plural, "times": times, "words": words, "asSentence": asSentence,
		"hint": withHint, "type": withType, "example": withPlaceholder, "option": withOption, "options": withOptions,
		"join": strings.Join, "days": daysInWords, "negated": negated,
	}).ParseFS(files, "templates/shared/*.html"))

	names, _ := fs.Glob(files, "templates/*.html") // the pattern is well-formed
	pages := map[string]*template.Template{}
	for _, name := range names {
		pages[strings.TrimSuffix(path.Base(name), ".html")] = template.Must(template.Must(shared.Clone()).ParseFS(files, name))
	}
	return pages
})

// assetVersion changes whenever an asset does, so that a browser may cache assets for ever.
var assetVersion = sync.OnceValue(func() string {
	sum := sha256.New()
	names, _ := fs.Glob(files, "assets/*")
	for _, name := range names {
		content, _ := files.ReadFile(name) // it was just listed
		sum.Write(content)
	}
	return fmt.Sprintf("%.6x", sum.Sum(nil))
})

func assetURL(name string) string { return link("assets", name) + "?v=" + assetVersion() }

func serveAsset(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	content, err := files.ReadFile("assets/" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	if r.URL.Query().Get("v") == assetVersion() {
		w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	w.Header().Set("X-Content-Type-Options", "nosniff")
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
