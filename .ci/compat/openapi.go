package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A document is the part of OpenAPI that the service's generator writes and clients depend on.
type document struct {
	Paths      map[string]map[string]operation
	Components struct {
		Schemas         map[string]*schema
		SecuritySchemes map[string]struct{ Type, Scheme, In, Name string }
	}
}

type operation struct {
	OperationID string
	Parameters  []parameter
	RequestBody body
	Responses   map[string]body
}

type parameter struct {
	In, Name string
	Required bool
	Schema   *schema
}

type body struct {
	Required bool
	Content  map[string]struct{ Schema *schema }
	Headers  map[string]struct{ Schema *schema }
}

type comparison struct {
	released, current document
	compared          map[schemaPair]bool
	breaks            []string
}

// openAPIBreaks lists the changes that could break a client of the released document.
func openAPIBreaks(released, current []byte) ([]string, error) {
	c := comparison{compared: map[schemaPair]bool{}}
	if err := errors.Join(json.Unmarshal(released, &c.released), json.Unmarshal(current, &c.current)); err != nil {
		return nil, fmt.Errorf("reading an OpenAPI document: %w", err)
	}
	for name, scheme := range c.released.Components.SecuritySchemes {
		if c.current.Components.SecuritySchemes[name] != scheme {
			c.report("security scheme "+name, "removed or changed")
		}
	}
	for path, operations := range c.released.Paths {
		for method, old := range operations {
			where := strings.ToUpper(method) + " " + path
			if now, found := c.current.Paths[path][method]; found {
				c.operation(where, old, now)
			} else {
				c.report(where, "removed")
			}
		}
	}
	slices.Sort(c.breaks)
	return c.breaks, nil
}

func (c *comparison) report(where, format string, args ...any) {
	c.breaks = append(c.breaks, where+": "+fmt.Sprintf(format, args...))
}

func (c *comparison) operation(where string, old, now operation) {
	if old.OperationID != now.OperationID {
		c.report(where, "its operationId changed, which names a generated client's method")
	}
	for _, p := range old.Parameters {
		if same, found := now.parameter(p); found {
			c.schema(where+" parameter "+p.Name, request, p.Schema, same.Schema)
		} else {
			c.report(where+" parameter "+p.Name, "removed")
		}
	}
	for _, p := range now.Parameters {
		if same, _ := old.parameter(p); p.Required && !same.Required {
			c.report(where+" parameter "+p.Name, "became required")
		}
	}
	if now.RequestBody.Required && !old.RequestBody.Required {
		c.report(where+" request", "became required")
	}
	c.body(where+" request", request, old.RequestBody, now.RequestBody)
	for status, response := range old.Responses {
		if same, found := now.Responses[status]; found {
			c.body(where+" "+status, answer, response, same)
		} else {
			c.report(where+" "+status, "removed")
		}
	}
}

func (o operation) parameter(like parameter) (parameter, bool) {
	for _, p := range o.Parameters {
		if p.In == like.In && p.Name == like.Name {
			return p, true
		}
	}
	return parameter{}, false
}

func (c *comparison) body(where string, way direction, old, now body) {
	for mediaType, content := range old.Content {
		c.schema(where+" "+mediaType, way, content.Schema, now.Content[mediaType].Schema)
	}
	for name, header := range old.Headers {
		c.schema(where+" header "+name, way, header.Schema, now.Headers[name].Schema)
	}
}
