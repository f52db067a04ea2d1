package httpapi_test

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/httpapi"
)

// declaredCode matches a constant of the type RefusalCode, and a conversion of a literal to it.
var declaredCode = regexp.MustCompile(`RefusalCode(?: += |\()"(\w+)"`)

func TestOpenAPIEnumeratesEveryRefusalCodeInTheSource(t *testing.T) {
	var declared, listed []string
	module := os.DirFS("../..")
	err := fs.WalkDir(module, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(module, path)
		for _, match := range declaredCode.FindAllSubmatch(source, -1) {
			declared = append(declared, string(match[1]))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	schemas := gjson.GetBytes(httpapi.OpenAPI(), "components.schemas")
	for _, code := range schemas.Get("ErrorCode.enum").Array() {
		listed = append(listed, code.Str)
	}
	slices.Sort(declared)
	slices.Sort(listed)
	if len(listed) == 0 || !slices.Equal(declared, listed) {
		t.Errorf("the source declares\n%v\nand the document lists\n%v", declared, listed)
	}
	if ref := schemas.Get("Error.properties.code.$ref").Str; ref != "#/components/schemas/ErrorCode" {
		t.Errorf("a problem's code refers to %q", ref)
	}
}
