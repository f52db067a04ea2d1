package main

import (
	"encoding/json"
	"slices"
)

// alwaysRequired has, by schema and type, the fields without which the released service refused a request,
// although its document did not say so. A document that says so takes nothing away.
var alwaysRequired = map[string][]string{
	"schema Offer percent":    {"percent"},
	"schema Offer amount":     {"amounts"},
	"schema Offer usage":      {"quantity"},
	"schema Duration cycles":  {"count"},
	"schema Duration period":  {"count", "unit"},
	"schema Duration service": {"count", "unit"},
}

// split takes a union on "type" apart: the fields that all types share, and a variant for each type.
// Any other schema comes back as it is, so that its allOf or oneOf counts as a new limit.
func (d document) split(s *schema) (_ *schema, variants map[string]*schema) {
	if s == nil || len(s.AllOf) != 1 || len(s.OneOf) == 0 || !s.hasOnly("allOf", "oneOf", "description", "x-go-type") {
		return s, nil
	}
	variants = map[string]*schema{}
	for _, variant := range s.OneOf {
		var name string
		tag := variant.Properties["type"]
		if tag == nil || json.Unmarshal(tag.keywords["const"], &name) != nil || variants[name] != nil || !variant.hasOnly("title", "type", "properties", "required") {
			return s, nil
		}
		variants[name] = variant
	}
	if shared, _ := d.resolve(s.AllOf[0]); shared != nil {
		return shared, variants
	}
	return s, nil
}

func (s *schema) hasOnly(keywords ...string) bool {
	for keyword := range s.keywords {
		if !slices.Contains(keywords, keyword) {
			return false
		}
	}
	return true
}

// variants compares what a union says of each released type with what the release said of that type.
func (c *comparison) variants(where string, way direction, shared *schema, old, now map[string]*schema) {
	if old == nil && now == nil {
		return
	}
	if shared.Properties["type"] == nil || len(shared.Properties["type"].Enum) == 0 {
		c.report(where, "is a union on a type that had no list of values")
		return
	}
	for _, name := range shared.Properties["type"].Enum {
		at := where + " " + name
		switch {
		case now == nil && way == request: // it takes more
		case now[name] == nil:
			c.report(at, "removed")
		case old != nil:
			c.schema(at, way, old[name], now[name])
		case way == request:
			if added := without(now[name].Required, slices.Concat(shared.Required, alwaysRequired[at])); len(added) > 0 {
				c.report(at, "%v became required", added)
			}
		}
		if way != request || now[name] == nil {
			continue
		}
		for field, property := range now[name].Properties {
			if field != "type" && (old[name] == nil || old[name].Properties[field] == nil) {
				c.schema(at+"."+field, way, shared.Properties[field], property)
			}
		}
	}
}
