package main

import (
	"bytes"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/httpapi"
	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
)

// validatorOf returns a function that checks JSON against the schema at a place in the OpenAPI document.
func validatorOf(t *testing.T, pointer string) func(text string) error {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(httpapi.OpenAPI()))
	mustDo(t, err)
	compiler := jsonschema.NewCompiler()
	mustDo(t, compiler.AddResource("openapi.json", document))
	schema, err := compiler.Compile("openapi.json#" + pointer)
	mustDo(t, err)
	return func(text string) error {
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		mustDo(t, err)
		return schema.Validate(value)
	}
}

// The feed gives an event as it was stored, so the document must fit the events of every release.
// The golden ledgers hold every type of event, so a new type is checked too.
func TestEveryGoldenEventFitsTheOpenAPIDocument(t *testing.T) {
	t.Parallel()
	inFeed, delivered := validatorOf(t, "/components/schemas/Event"), validatorOf(t, "/components/schemas/Envelope")
	for _, folder := range goldenFolders(t) {
		for _, line := range linesOf(t, folder+"/export.jsonl").events() {
			var event commands.Event
			mustDo(t, json.Unmarshal([]byte(line), &event))
			if inFeed(line) != nil {
				// The union's error lists every type, so ask the data's own schema for the cause.
				ref := gjson.GetBytes(httpapi.OpenAPI(), `components.schemas.Event.oneOf.#(title=="`+string(event.Type)+`").properties.data.$ref`).Str
				t.Errorf("%s, event %d, %s: %v", folder, event.Position, event.Type, validatorOf(t, strings.TrimPrefix(ref, "#"))(string(event.Data)))
				continue
			}
			for _, encode := range []func(string, commands.Event) ([]byte, error){wire.CloudEvent, wire.CloudEventReference} {
				envelope, err := encode("default", event)
				mustDo(t, err)
				if fits := delivered(string(envelope)) == nil; fits != event.Type.Published() {
					t.Errorf("%s, event %d, %s: its envelope fits: %t", folder, event.Position, event.Type, fits)
				}
			}
			if event.Type == "coupon.redeemed" && inFeed(strings.Replace(line, `"amount":`, `"sum":`, 1)) == nil {
				t.Errorf("%s, event %d: a redemption fits without its amount", folder, event.Position)
			}
		}
	}
}

func TestACSVFileFitsItsSchema(t *testing.T) {
	if err := validatorOf(t, "/paths/~1v1~1invoices/get/responses/200/content/text~1csv/schema")(`"id,total\n"`); err != nil {
		t.Error(err)
	}
}
