package main

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
)

// A direction says who writes a value. A request may come to allow more, and an answer less.
type direction int

const (
	request direction = iota
	answer
)

// limitKeywords narrow what a request may hold.
var limitKeywords = []string{
	"const", "pattern", "minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf", "minLength", "maxLength",
	"minItems", "maxItems", "uniqueItems", "minProperties", "maxProperties", "allOf", "anyOf", "oneOf", "not",
}

type schema struct {
	Ref                  string `json:"$ref"`
	Type                 typeNames
	Format               string
	Enum                 values
	Required             []string
	Properties           map[string]*schema
	Items                *schema
	AdditionalProperties *schema
	AllOf, OneOf         []*schema

	keywords map[string]json.RawMessage
}

// UnmarshalJSON also reads true, which allows anything, and false, which allows nothing.
func (s *schema) UnmarshalJSON(text []byte) error {
	switch string(text) {
	case "true":
		return nil
	case "false":
		text = []byte(`{"not": {}}`)
	}
	if err := json.Unmarshal(text, &s.keywords); err != nil {
		return err
	}
	type plain schema
	return json.Unmarshal(text, (*plain)(s))
}

// typeNames are the JSON types that a schema allows. None stands for all.
type typeNames []string

func (t *typeNames) UnmarshalJSON(text []byte) error {
	if text[0] == '"' {
		text = slices.Concat([]byte("["), text, []byte("]"))
	}
	return json.Unmarshal(text, (*[]string)(t))
}

// values are those of an enum. One that is not a string is kept as its JSON.
type values []string

func (v *values) UnmarshalJSON(text []byte) error {
	var all []json.RawMessage
	err := json.Unmarshal(text, &all)
	for _, value := range all {
		*v = append(*v, strings.Trim(string(value), `"`))
	}
	return err
}

func (t typeNames) allowAllOf(other typeNames) bool {
	return len(t) == 0 || len(other) > 0 && len(without(other, t)) == 0
}

type schemaPair struct {
	old, now *schema
	way      direction
}

func (d document) resolve(s *schema) (_ *schema, name string) {
	if s == nil || s.Ref == "" {
		return s, ""
	}
	name = strings.TrimPrefix(s.Ref, "#/components/schemas/")
	return d.Components.Schemas[name], name
}

// schema goes by structure, so a component may be renamed or split.
func (c *comparison) schema(where string, way direction, old, now *schema) {
	old, name := c.released.resolve(old)
	now, _ = c.current.resolve(now)
	if old != nil && now == nil {
		c.report(where, "removed")
	}
	if old == nil || now == nil || c.compared[schemaPair{old, now, way}] {
		return
	}
	c.compared[schemaPair{old, now, way}] = true
	if name != "" {
		where = "schema " + name
	}
	old, oldVariants := c.released.split(old)
	now, variants := c.current.split(now)
	if old.Format != now.Format {
		c.report(where, "its format changed from %q to %q", old.Format, now.Format)
	}
	if lost := without(old.Enum, now.Enum); len(lost) > 0 && len(now.Enum) > 0 {
		c.report(where, "lost the values %v", lost)
	}
	if way == request {
		c.acceptsAsMuch(where, old, now)
	} else {
		c.promisesAsMuch(where, old, now)
	}
	c.variants(where, way, old, oldVariants, variants)
	for name, property := range old.Properties {
		c.schema(where+"."+name, way, property, now.Properties[name])
	}
	c.schema(where+"[]", way, old.Items, now.Items)
	c.schema(where+".*", way, old.AdditionalProperties, now.AdditionalProperties)
}

func (c *comparison) acceptsAsMuch(where string, old, now *schema) {
	if !now.Type.allowAllOf(old.Type) {
		c.report(where, "takes %v instead of %v", now.Type, old.Type)
	}
	if added := without(now.Required, old.Required); len(added) > 0 {
		c.report(where, "%v became required", added)
	}
	if len(old.Enum) == 0 && len(now.Enum) > 0 {
		c.report(where, "takes only %v", now.Enum)
	}
	if !bytes.Equal(old.keywords["default"], now.keywords["default"]) && old.keywords["default"] != nil {
		c.report(where, "its default changed")
	}
	for _, keyword := range limitKeywords {
		if limit := now.keywords[keyword]; limit != nil && !bytes.Equal(limit, old.keywords[keyword]) {
			c.report(where, "has a new %s", keyword)
		}
	}
}

func (c *comparison) promisesAsMuch(where string, old, now *schema) {
	if !old.Type.allowAllOf(now.Type) {
		c.report(where, "gives %v instead of %v", now.Type, old.Type)
	}
	if lost := without(old.Required, now.Required); len(lost) > 0 {
		c.report(where, "%v may be missing", lost)
	}
}

func without(all, others []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(s string) bool { return slices.Contains(others, s) })
}
