package httpapi

import (
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/danielgtaylor/huma/v2"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// OpenAPI returns the API's OpenAPI 3.1 document, as JSON.
var OpenAPI = sync.OnceValue(func() []byte {
	document, err := json.MarshalIndent(describe(routes(nil)), "", "  ")
	if err != nil {
		panic(err) // it depends on the code alone, so any test would show this
	}
	return append(document, '\n')
})

func serveOpenAPI(c *call) error {
	c.begin(http.StatusOK, commands.Outcome{Position: c.service.Position()}, "application/json")
	_, err := c.Write(OpenAPI())
	return err
}

func describe(routes []route) *huma.OpenAPI {
	schemas := newSchemas()
	document := &huma.OpenAPI{
		OpenAPI: "3.1.0",
		Info: &huma.Info{
			Title:       "Couponry",
			Version:     "1",
			Description: "Coupons and discounts for subscription billing. Amounts are integers in minor units; decimals are exact.",
			License:     &huma.License{Name: "Apache 2.0", Identifier: "Apache-2.0"},
		},
		Servers: []*huma.Server{{URL: "/"}},
		Components: &huma.Components{Schemas: schemas, SecuritySchemes: map[string]*huma.SecurityScheme{
			"bearer": {Type: "http", Scheme: "bearer"},
			"header": {Type: "apiKey", In: "header", Name: "X-API-Key"},
		}},
		Security: []map[string][]string{{"bearer": {}}, {"header": {}}},
	}
	for _, r := range routes {
		if !slices.ContainsFunc(document.Tags, func(t *huma.Tag) bool { return t.Name == r.tag }) {
			document.Tags = append(document.Tags, &huma.Tag{Name: r.tag, Description: r.tag + " operations."})
		}
		document.AddOperation(&huma.Operation{
			Method: r.method, Path: r.path, OperationID: r.id, Summary: r.summary, Tags: []string{r.tag},
			Description: "Roles: " + strings.Join(r.roles(), ", ") + ".",
			Parameters:  r.parameters(schemas),
			RequestBody: r.requestBody(schemas),
			Responses:   r.responses(schemas),
		})
	}
	// An invoice shares its fields with a quote, which can do without these.
	invoice := schemas.Map()["InvoiceRequest"]
	invoice.Required = append([]string{"id", "customer_id"}, invoice.Required...)
	// A delivery may be of a test event, or of a damaged one whose type is not known.
	attempted, failed := schemas.Map()["Attempt"].Properties["type"], schemas.Map()["Failure"].Properties["type"]
	attempted.Enum, failed.Enum = append(slices.Clip(attempted.Enum), testEventType, ""), append(slices.Clip(failed.Enum), "")
	// A released Go client activates a coupon with a TransitionRequest, so oapi-codegen must make the two one type.
	schemas.Map()["TransitionRequest"].Extensions = map[string]any{"x-go-type": "ActivationRequest"}
	document.Webhooks = map[string]*huma.PathItem{"event": {Post: delivery(schemas)}}
	schemas.addUnions()
	return document
}

// delivery describes the request that a webhook's endpoint gets.
func delivery(schemas huma.Registry) *huma.Operation {
	envelope := &huma.MediaType{Schema: schemas.Schema(reflect.TypeFor[wire.Envelope](), true, "")}
	op := &huma.Operation{
		OperationID: "receiveEvent", Summary: "Receive a business event", Security: []map[string][]string{{}},
		Description: "Signed as Standard Webhooks prescribes.",
		RequestBody: &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{wire.CloudEventMediaType: envelope, "application/json": envelope}},
		Responses: map[string]*huma.Response{
			"200": {Description: "Any 2xx means that the event is delivered."},
			"410": {Description: "Disables the webhook. After any other failure the event is sent again."},
		},
	}
	for _, name := range []string{"webhook-id", "webhook-timestamp", "webhook-signature"} {
		op.Parameters = append(op.Parameters, &huma.Param{Name: name, In: "header", Required: true, Schema: &huma.Schema{Type: huma.TypeString}})
	}
	return op
}

func (r route) roles() []string {
	return slices.DeleteFunc(domain.AdminRole.Options(), func(role string) bool {
		return !r.needs.Allows(domain.Actor{Role: domain.Role(role)})
	})
}

func (r route) parameters(schemas huma.Registry) (parameters []*huma.Param) {
	text := &huma.Schema{Type: huma.TypeString}
	for _, name := range r.pathNames() {
		parameters = append(parameters, &huma.Param{Name: name, In: "path", Required: true, Schema: text})
	}
	if r.query != nil {
		for _, f := range reflect.VisibleFields(r.query) {
			if name, options, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" {
				schema := schemas.Schema(f.Type, false, "")
				schema.Nullable = false
				parameters = append(parameters, &huma.Param{Name: name, In: "query", Required: options == "", Description: f.Tag.Get("doc"), Schema: schema})
			}
		}
	}
	if r.method == http.MethodGet || r.body == reflect.TypeFor[domain.QuoteRequest]() || r.body == reflect.TypeFor[domain.CheckRequest]() {
		return append(parameters, &huma.Param{
			Name: "Ledger-Min-Position", In: "header", Schema: &huma.Schema{Type: huma.TypeInteger, Format: "int64"},
			Description: "Wait, briefly, until this instance has reached the position.",
		})
	}
	return append(parameters, &huma.Param{Name: "Idempotency-Key", In: "header", Schema: text, Description: "Makes the request act once, however often it is sent."})
}

func (r route) requestBody(schemas huma.Registry) *huma.RequestBody {
	if r.body == reflect.TypeFor[none]() || r.body == nil && r.bodyTypes == nil {
		return nil
	}
	required := r.body == nil || r.method == http.MethodPatch || len(schemas.Schema(r.body, false, "").Required) > 0
	return &huma.RequestBody{Required: required, Content: content(schemas, r.body, r.bodyTypes)}
}

func (r route) responses(schemas huma.Registry) map[string]*huma.Response {
	success := func(description string) *huma.Response {
		return &huma.Response{Description: description, Content: content(schemas, r.answer, r.answerTypes), Headers: map[string]*huma.Param{
			"Ledger-Position": {Description: "Where the ledger stood for this answer.", Schema: &huma.Schema{Type: huma.TypeInteger, Format: "int64"}},
		}}
	}
	problem := func(description string) *huma.Response {
		return &huma.Response{Description: description, Content: map[string]*huma.MediaType{
			"application/problem+json": {Schema: schemas.Schema(reflect.TypeFor[wire.Error](), true, "")},
		}}
	}
	responses := map[string]*huma.Response{
		"4XX": problem("Refused; nothing was recorded."),
		"5XX": problem("Unavailable; retry with the same invoice id, credit note id or Idempotency-Key."),
	}
	if r.creates {
		responses["201"] = success("Created.")
	}
	if !r.creates || r.repeatable {
		responses["200"] = success("Done.")
	}
	return responses
}

func content(schemas huma.Registry, asJSON reflect.Type, others []string) map[string]*huma.MediaType {
	types := map[string]*huma.MediaType{}
	if asJSON != nil {
		types["application/json"] = &huma.MediaType{Schema: schemas.Schema(asJSON, true, "")}
	}
	for _, other := range others {
		file := &huma.Schema{Type: huma.TypeString, Format: "binary"}
		if asJSON != nil && other == csvType {
			file.AllOf = noObject()
		}
		types[other] = &huma.MediaType{Schema: file}
	}
	return types
}

// noObject is a rule that every string meets and no object can. openapi-typescript makes it the type never.
// So an answer that also comes as CSV has the type of its JSON, and is a string only for a caller who asks for text.
func noObject() (rules []*huma.Schema) {
	for _, value := range []bool{true, false} {
		rules = append(rules, &huma.Schema{Required: []string{"json"}, Properties: map[string]*huma.Schema{"json": {Enum: []any{value}}}})
	}
	rules[0].Description = "With the next rule, this excludes only objects. It keeps the file out of a typed client's JSON answer."
	return rules
}
