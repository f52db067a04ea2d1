package httpapi

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// scalars describes the types whose JSON is not what their Go shape suggests.
var scalars = map[reflect.Type]huma.Schema{
	reflect.TypeFor[domain.Amount]():     {Type: huma.TypeInteger, Format: "int64", Description: "In minor units."},
	reflect.TypeFor[domain.Total]():      {Type: huma.TypeInteger, Format: "int64", Description: "In minor units."},
	reflect.TypeFor[domain.Currency]():   {Type: huma.TypeString, Description: "An ISO 4217 code."},
	reflect.TypeFor[domain.Decimal]():    {Type: huma.TypeString, Description: "An exact decimal. A JSON number is read too."},
	reflect.TypeFor[domain.Percent]():    {Type: huma.TypeString, Description: "An exact decimal. A JSON number is read too."},
	reflect.TypeFor[domain.Moment]():     {Type: huma.TypeString, Description: "An RFC 3339 time, or a date in the ledger's zone."},
	reflect.TypeFor[domain.Date]():       {Type: huma.TypeString, Format: "date"},
	reflect.TypeFor[domain.Zone]():       {Type: huma.TypeString, Description: "An IANA time zone."},
	reflect.TypeFor[domain.Code]():       {Type: huma.TypeString},
	reflect.TypeFor[domain.NullString](): {Type: huma.TypeString, Nullable: true},
	reflect.TypeFor[domain.NullTime]():   {Type: huma.TypeString, Format: "date-time", Nullable: true},
	reflect.TypeFor[journal.Hash]():      {Type: huma.TypeString, Description: "SHA-256 in hexadecimal."},
	reflect.TypeFor[uuid.UUID]():         {Type: huma.TypeString, Format: "uuid"},
	reflect.TypeFor[jsontext.Value]():    {Type: huma.TypeObject, AdditionalProperties: true},
}

// schemas is a registry that teaches huma our own types, so that domain need not know of huma.
type schemas struct {
	huma.Registry
	named map[string]*huma.Schema
	names map[reflect.Type]string
	// clashPrefix goes before the name of a type if another type has that name. While it is empty, a clash is a bug.
	clashPrefix string
}

const schemaPrefix = "#/components/schemas/"

func newSchemas() *schemas {
	return &schemas{Registry: huma.NewMapRegistry(schemaPrefix, huma.DefaultSchemaNamer), named: map[string]*huma.Schema{}, names: map[reflect.Type]string{}}
}

func (s *schemas) Schema(t reflect.Type, allowRef bool, hint string) *huma.Schema {
	if t.Kind() == reflect.Pointer {
		return nullable(s.Schema(t.Elem(), allowRef, hint))
	}
	if scalar, known := scalars[t]; known {
		return &scalar
	}
	switch value := reflect.New(t).Interface().(type) {
	case interface{ Slot() any }: // a domain.Patch
		return nullable(s.Schema(reflect.TypeOf(value.Slot()).Elem(), allowRef, hint))
	case *domain.RefusalCode:
		s.named["ErrorCode"] = enumeration(wire.ErrorCodes())
		return &huma.Schema{Ref: schemaPrefix + "ErrorCode"}
	case domain.Enum:
		return enumeration(value.Options())
	}
	if t.Kind() != reflect.Struct || t.PkgPath() == "time" {
		schema := huma.SchemaFromType(s, t)
		schema.Nullable = false
		return schema
	}
	name, known := s.names[t]
	if !known {
		name = s.freeName(t, hint)
		s.names[t], s.named[name] = name, new(huma.Schema) // the name is taken before the fields look for theirs
		s.named[name] = huma.SchemaFromType(s, t)
		// An answer may gain fields, and a client must not choke on them.
		s.named[name].AdditionalProperties = nil
	}
	if allowRef {
		return &huma.Schema{Ref: schemaPrefix + name}
	}
	return s.named[name]
}

func (s *schemas) freeName(t reflect.Type, hint string) string {
	name := huma.DefaultSchemaNamer(t, hint)
	if s.named[name] != nil {
		name = s.clashPrefix + name
	}
	if s.named[name] != nil {
		panic(fmt.Sprintf("%s and another type are both called %s in the OpenAPI document", t, name))
	}
	return name
}

func enumeration(options []string) *huma.Schema {
	schema := &huma.Schema{Type: huma.TypeString}
	for _, option := range options {
		schema.Enum = append(schema.Enum, option)
	}
	return schema
}

// nullable leaves references and enums alone, which generators handle badly as unions.
func nullable(schema *huma.Schema) *huma.Schema {
	schema.Nullable = schema.Ref == "" && schema.Enum == nil && schema.Properties == nil
	return schema
}

func (s *schemas) SchemaFromRef(ref string) *huma.Schema {
	return s.named[strings.TrimPrefix(ref, schemaPrefix)]
}

func (s *schemas) Map() map[string]*huma.Schema { return s.named }

func (s *schemas) MarshalJSON() ([]byte, error) { return json.Marshal(s.named) }
