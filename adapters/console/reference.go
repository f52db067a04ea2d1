package console

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// A reference holds the parts of an OpenAPI document that the reference page shows.
type reference struct {
	Info struct {
		Description string `json:"description"`
	} `json:"info"`
	Tags []struct {
		Name string `json:"name"`
	} `json:"tags"`
	Paths      map[string]map[string]operation `json:"paths"`
	Components struct {
		Schemas map[string]*schema `json:"schemas"`
	} `json:"components"`
}

type operation struct {
	Method      string   `json:"-"`
	Path        string   `json:"-"`
	ID          string   `json:"operationId"`
	Summary     string   `json:"summary"`
	Description string   `json:"description"`
	Tags        []string `json:"tags"`
	Parameters  []struct {
		Name        string  `json:"name"`
		In          string  `json:"in"`
		Required    bool    `json:"required"`
		Description string  `json:"description"`
		Schema      *schema `json:"schema"`
	} `json:"parameters"`
	Body      *message           `json:"requestBody"`
	Responses map[string]message `json:"responses"`
}

type message struct {
	Description string `json:"description"`
	Content     map[string]struct {
		Schema *schema `json:"schema"`
	} `json:"content"`
}

type schema struct {
	Ref         string             `json:"$ref"`
	Type        jsontext.Value     `json:"type"` // a name, or a list of them
	Format      string             `json:"format"`
	Description string             `json:"description"`
	Enum        []jsontext.Value   `json:"enum"`
	Required    []string           `json:"required"`
	Properties  map[string]*schema `json:"properties"`
	Items       *schema            `json:"items"`
	Values      jsontext.Value     `json:"additionalProperties"` // a schema, or a boolean
	// A union has the fields of the schema in AllOf, and those of one of its variants. A variant's title is its type.
	AllOf    []*schema `json:"allOf"`
	Variants []*schema `json:"oneOf"`
	Title    string    `json:"title"`
}

func referenceOnce(document func() []byte) func() (reference, error) {
	return sync.OnceValues(func() (r reference, err error) {
		if err := json.Unmarshal(document(), &r); err != nil {
			return r, fmt.Errorf("reading the OpenAPI document: %w", err)
		}
		return r, nil
	})
}

func referencePage(v *visit) error {
	r, err := v.reference()
	if err != nil {
		return err
	}
	return v.render("reference", r)
}

// Operations lists the operations that have a tag, sorted by path.
func (r reference) Operations(tag string) (operations []operation) {
	order := []string{"get", "post", "patch", "delete"}
	for _, route := range slices.Sorted(maps.Keys(r.Paths)) {
		for _, method := range slices.SortedFunc(maps.Keys(r.Paths[route]), func(a, b string) int {
			return cmp.Compare(slices.Index(order, a), slices.Index(order, b))
		}) {
			if op := r.Paths[route][method]; slices.Contains(op.Tags, tag) {
				op.Method, op.Path = method, route
				operations = append(operations, op)
			}
		}
	}
	return operations
}

// Name is the name of the schema that s refers to, or "" if s is no reference.
func (s *schema) Name() string { return strings.TrimPrefix(path.Base(s.Ref), ".") }

// Kind is the type in words, as "string or null".
func (s *schema) Kind() string {
	kind := strings.NewReplacer(`"`, "", "[", "", "]", "", ",", " or ").Replace(strings.Join(strings.Fields(string(s.Type)), ""))
	if s.Format == "date-time" {
		return strings.Replace(kind, "string", "time", 1)
	}
	return kind
}

// Options lists the values of an enum.
func (s *schema) Options() (options []string) {
	for _, value := range s.Enum {
		options = append(options, strings.Trim(string(value), `"`))
	}
	return options
}

// MapOf is the schema of a map's values, or nil if s is no map.
func (s *schema) MapOf() *schema {
	var values schema
	if s.Values.Kind() != '{' || json.Unmarshal(s.Values, &values) != nil {
		return nil
	}
	return &values
}

// Requires reports whether a property must be given.
func (s *schema) Requires(name string) bool { return slices.Contains(s.Required, name) }
