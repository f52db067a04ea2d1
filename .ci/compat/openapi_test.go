package main

import (
	"strings"
	"testing"
)

const releasedDocument = `{
"paths": {"/a": {"post": {"operationId": "make",
	"parameters": [{"in": "query", "name": "q", "schema": {"type": "string"}}],
	"requestBody": {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/In"}}}},
	"responses": {"200": {"headers": {"Position": {"schema": {"format": "int64"}}},
		"content": {"text/csv": {"schema": {"$ref": "#/components/schemas/Out"}}}}}}}},
"components": {"securitySchemes": {"header": {"name": "X-API-Key"}}, "schemas": {
	"In": {"required": ["id"], "properties": {"id": {"type": ["string", "null"]}, "tags": {"additionalProperties": {"type": "boolean"}}}},
	"Out": {"required": ["code"], "properties": {"code": {"enum": ["a", "b"]}, "total": {"type": "integer"},
		"parts": {"items": {"$ref": "#/components/schemas/Out"}}}}}}}`

func TestOpenAPIChanges(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{`Out"`, `Renamed"`, ""},
		{`"properties": {`, `"properties": {"new": {}, `, ""},
		{`["a", "b"]`, `["a", "b", "c"]`, ""},
		{`["id"]`, `[]`, ""},
		{`["code"]`, `["code", "total"]`, ""},
		{`"boolean"`, `["boolean", "null"]`, ""},
		{`"/a"`, `"/b"`, "POST /a: removed"},
		{`"post"`, `"put"`, "POST /a: removed"},
		{`"make"`, `"create"`, "operationId"},
		{`"query"`, `"header"`, "parameter q: removed"},
		{`"name": "q"`, `"name": "q", "required": true`, "parameter q: became required"},
		{`{"type": "string"}`, `{"type": "string", "maxLength": 5}`, "new maxLength"},
		{`{"type": "string"}`, `{"type": "string", "enum": ["x"]}`, "takes only [x]"},
		{`"requestBody": {`, `"requestBody": {"required": true, `, "request: became required"},
		{`"200"`, `"201"`, "200: removed"},
		{`"text/csv"`, `"text/plain"`, "text/csv: removed"},
		{`"Position"`, `"Place"`, "header Position: removed"},
		{`"int64"`, `"int32"`, "format changed"},
		{`"X-API-Key"`, `"Key"`, "security scheme header"},
		{`["id"]`, `["id", "tags"]`, "[tags] became required"},
		{`["string", "null"]`, `"string"`, "In.id: takes [string]"},
		{`"boolean"`, `"string"`, "In.tags.*: takes [string]"},
		{`"tags"`, `"labels"`, "In.tags: removed"},
		{`"total"`, `"sum"`, "Out.total: removed"},
		{`"integer"`, `["integer", "null"]`, "Out.total: gives"},
		{`["code"]`, `[]`, "[code] may be missing"},
		{`["a", "b"]`, `["a"]`, "lost the values [b]"},
	} {
		t.Run(c.from+" to "+c.to, func(t *testing.T) {
			if !strings.Contains(releasedDocument, c.from) {
				t.Fatal("the change does not apply")
			}
			breaks, err := openAPIBreaks([]byte(releasedDocument), []byte(strings.ReplaceAll(releasedDocument, c.from, c.to)))
			expectBreak(t, breaks, err, c.want)
		})
	}
}

func TestUnions(t *testing.T) {
	const (
		fields = `{"required": ["type"], "properties": {"type": {"enum": ["percent", "amount"]}, "percent": {"type": "string"}, "cap": {}}}`
		union  = `{"allOf": [{"$ref": "#/components/schemas/Fields"}], "oneOf": [
			{"required": ["type", "percent"], "properties": {"type": {"const": "percent"}, "percent": {"type": "string"}}},
			{"required": ["type"], "properties": {"type": {"const": "amount"}}}]}, "Fields": ` + fields
		body = `{"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Offer"}}}}`
	)
	documentOf := func(offer string) []byte {
		return []byte(`{"paths": {"/a": {"post": {"requestBody": ` + body + `, "responses": {"200": ` + body + `}}}}, "components": {"schemas": {"Offer": ` + offer + `}}}`)
	}
	for _, c := range []struct{ released, from, to, want string }{
		{fields, "", "", ""},
		{union, "", "", ""},
		{fields, `["type", "percent"]`, `["type", "percent", "cap"]`, "percent: [cap] became required"},
		{fields, `"const": "amount"`, `"const": "sum"`, "Offer amount: removed"},
		{fields, `"percent"}, "percent": {"type": "string"}`, `"percent"}, "percent": {"type": "string", "maxLength": 2}`, "new maxLength"},
		{fields, `"amount"}}`, `"amount"}, "cap": false}`, "amount.cap: has a new not"},
		{fields, `"amount"}}`, `"amount"}}, "maxProperties": 1`, "new oneOf"},
		{fields, `, "cap": {}`, ``, "Offer.cap: removed"},
		{union, `["type", "percent"]`, `["type"]`, "[percent] may be missing"},
		{union, `, "cap": {}`, ``, "Offer.cap: removed"},
	} {
		t.Run(c.from+" to "+c.to, func(t *testing.T) {
			if !strings.Contains(union, c.from) {
				t.Fatal("the change does not apply")
			}
			breaks, err := openAPIBreaks(documentOf(c.released), documentOf(strings.Replace(union, c.from, c.to, 1)))
			expectBreak(t, breaks, err, c.want)
		})
	}
}
