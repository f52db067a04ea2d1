package httpapi_test

import (
	"bytes"
	"flag"
	"os"
	"testing"

	"github.com/couponry/couponry/adapters/httpapi"
)

var updateOpenAPI = flag.Bool("update-openapi", false, "rewrite the committed OpenAPI document")

func TestTheCommittedOpenAPIDocumentIsCurrent(t *testing.T) {
	const path = "../../docs/openapi.json"
	if *updateOpenAPI {
		if err := os.WriteFile(path, httpapi.OpenAPI(), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if committed, err := os.ReadFile(path); err != nil || !bytes.Equal(committed, httpapi.OpenAPI()) {
		t.Errorf("docs/openapi.json is out of date (%v); run make openapi", err)
	}
}
