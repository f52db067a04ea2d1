package httpapi

import (
	"errors"
	"maps"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/couponry/couponry/domain"
)

// testEventType is that of the event that tests a webhook. No ledger holds one.
const testEventType = "webhook.test"

// addUnions says, for the schemas whose type decides their other fields, what each type has.
// Call it after every route has been described, so that the routes' types keep their names.
func (s *schemas) addUnions() {
	ofRoutes := maps.Clone(s.named)
	s.clashPrefix = "Recorded"
	var recorded, delivered []*huma.Schema
	var deliveredTypes []string
	for _, t := range domain.EventTypes() {
		variant := s.eventVariant(string(t), t.DataType())
		if recorded = append(recorded, variant); t.Published() {
			delivered, deliveredTypes = append(delivered, variant), append(deliveredTypes, string(t))
		}
	}
	for name, schema := range s.named {
		if ofRoutes[name] == nil {
			nameEnumValues(name, schema)
		}
	}
	s.makeUnion("Event", recorded)

	envelope := s.named["Envelope"].Properties
	envelope["type"], envelope["data"] = enumeration(append(deliveredTypes, testEventType)), &huma.Schema{Description: envelope["data"].Description}
	s.makeUnion("Envelope", append(delivered, s.eventVariant(testEventType, reflect.TypeFor[domain.WebhookRef]())))

	s.makeUnion("Offer", s.termVariants("Offer", "discount", func(t string) domain.CouponRequest {
		return domain.CouponRequest{Offer: domain.Offer{Type: domain.OfferType(t)}}
	}))
	s.makeUnion("Duration", s.termVariants("Duration", "duration", func(t string) domain.CouponRequest {
		return domain.CouponRequest{Duration: domain.Duration{Type: domain.DurationType(t)}}
	}))
}

// nameEnumValues gives generators a constant's whole name. If two enums
// share a value, oapi-codegen would otherwise rename the constants of both.
func nameEnumValues(name string, schema *huma.Schema) {
	for field, property := range schema.Properties {
		var names []string
		for _, value := range property.Enum {
			names = append(names, name+camelCase(field+"_"+value.(string)))
		}
		if names != nil {
			property.Extensions = map[string]any{"x-enum-varnames": names}
		}
	}
}

func camelCase(text string) (name string) {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '_' || r == '.' }) {
		name += strings.ToUpper(word[:1]) + word[1:]
	}
	return name
}

func variantOf(typeName string) *huma.Schema {
	return &huma.Schema{
		Title: typeName, Type: huma.TypeObject, Required: []string{"type"},
		Properties: map[string]*huma.Schema{"type": {Type: huma.TypeString, Const: typeName}},
	}
}

func (s *schemas) eventVariant(eventType string, data reflect.Type) *huma.Schema {
	variant := variantOf(eventType)
	variant.Properties["data"] = s.Schema(data, true, "")
	return variant
}

// termVariants lists the types of a coupon's field. A type requires what the rules miss in a request that gives only the type.
func (s *schemas) termVariants(name, field string, bare func(typeName string) domain.CouponRequest) (variants []*huma.Schema) {
	fields := s.named[name].Properties
	for _, option := range fields["type"].Enum {
		typeName := option.(string)
		variant := variantOf(typeName)
		refusal, _ := errors.AsType[*domain.Refusal](bare(typeName).Validate()) // it has no name, so it is always refused
		for _, problem := range refusal.Fields {
			if missing, found := strings.CutPrefix(problem.Field, field+"."); found && missing != "type" {
				variant.Required, variant.Properties[missing] = append(variant.Required, missing), fields[missing]
			}
		}
		variants = append(variants, variant)
	}
	return variants
}

// makeUnion moves a schema's fields to NAMEFields, and makes the schema those fields and one of some variants.
//
// oapi-codegen would turn a union into a struct that keeps the JSON that it has read, and sends that JSON again.
// The extensions make it keep the plain struct, and the names of that struct's enums.
func (s *schemas) makeUnion(name string, variants []*huma.Schema) {
	fields, fieldsName := s.named[name], name+"Fields"
	for field, schema := range fields.Properties {
		if schema.Enum != nil {
			named := *schema
			named.Extensions = map[string]any{"x-go-type-name": name + camelCase(field)}
			fields.Properties[field] = &named
		}
	}
	s.named[fieldsName] = fields
	s.named[name] = &huma.Schema{
		AllOf: []*huma.Schema{{Ref: schemaPrefix + fieldsName}}, OneOf: variants,
		Extensions: map[string]any{"x-go-type": fieldsName},
	}
}
