package couponyaml

import (
	"bytes"
	"reflect"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"go.yaml.in/yaml/v3"

	"github.com/couponry/couponry/internal/domain/couponfile"
)

// A converter writes nodes as the JSON that the API takes. It writes a value that does not
// fit its field as a string, and leaves it to the API's decoder to say what is wrong with it.
type converter struct {
	out    *jsontext.Encoder
	fields map[reflect.Type]map[string]reflect.Type
	err    error
}

func typedJSON(root *yaml.Node, t reflect.Type) ([]byte, error) {
	var body bytes.Buffer
	c := converter{out: jsontext.NewEncoder(&body), fields: map[reflect.Type]map[string]reflect.Type{}}
	c.value(root, t, false)
	return body.Bytes(), c.err
}

func (c *converter) write(tokens ...jsontext.Token) {
	for _, token := range tokens {
		if c.err == nil {
			c.err = c.out.WriteToken(token)
		}
	}
}

func (c *converter) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// value writes a node as a value of a type. The type is nil for a field that is not known. A name can never be absent.
func (c *converter) value(n *yaml.Node, t reflect.Type, isName bool) {
	if n = resolved(n); t != nil && t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch {
	case n.Style&yaml.TaggedStyle != 0 && !coreTag.MatchString(n.Tag):
		c.fail(lineError(n.Line, "the tag %.80q is not supported; put text that starts with ! in quotes", n.Tag))
	case t == nil:
		c.write(jsontext.Null)
	case n.Kind == yaml.ScalarNode && t == reflect.TypeFor[couponfile.FileCode]():
		c.write(jsontext.BeginObject, jsontext.String("code"), jsontext.String(n.Value), jsontext.EndObject)
	case n.Kind == yaml.ScalarNode:
		c.scalar(n, t, isName)
	case n.Kind == yaml.SequenceNode:
		c.list(n, t)
	default:
		c.object(n, t)
	}
}

var (
	coreTag = regexp.MustCompile(`^!!(str|int|float|bool|null|timestamp|map|seq)$`)
	// wholeNumber leaves out 10.0, which a person who writes an amount means as ten euros.
	wholeNumber = regexp.MustCompile(`^(?:(-)|\+)?0*(\d+)$`)
	flags       = map[string]bool{"true": true, "yes": true, "on": true, "false": false, "no": false, "off": false}
)

func (c *converter) scalar(n *yaml.Node, t reflect.Type, isName bool) {
	unquoted := n.Style == 0 || n.Tag == "!!null"
	flag, isFlag := flags[strings.ToLower(n.Value)]
	switch {
	case unquoted && (n.Value == "" || n.Value == "~"),
		unquoted && !isName && (n.Value == "null" || t.Kind() != reflect.String && strings.EqualFold(n.Value, "null")):
		c.write(jsontext.Null)
	case t.Kind() == reflect.Bool && isFlag:
		c.write(jsontext.Bool(flag))
	case t.Kind() == reflect.Int64 && n.Tag == jsonNumber:
		c.fail(c.out.WriteValue(jsontext.Value(n.Value)))
	case t.Kind() == reflect.Int64 && wholeNumber.MatchString(n.Value):
		c.fail(c.out.WriteValue(jsontext.Value(wholeNumber.ReplaceAllString(n.Value, "$1$2"))))
	default:
		c.write(jsontext.String(n.Value))
	}
}

func (c *converter) list(n *yaml.Node, t reflect.Type) {
	c.write(jsontext.BeginArray)
	if t.Kind() == reflect.Slice {
		for _, item := range n.Content {
			c.value(item, t.Elem(), t.Elem().Kind() == reflect.String)
		}
	}
	c.write(jsontext.EndArray)
}

func (c *converter) object(n *yaml.Node, t reflect.Type) {
	pairs, err := members(n)
	c.fail(err)
	c.write(jsontext.BeginObject)
	for _, pair := range pairs {
		name := pair.key.Value
		c.write(jsontext.String(name))
		if t.Kind() == reflect.Map {
			c.value(pair.value, t.Elem(), false)
		} else {
			c.value(pair.value, c.fieldsOf(t)[name], name == "code" || name == "reference" || name == "name")
		}
	}
	c.write(jsontext.EndObject)
}

// fieldsOf gives the types of a struct's fields by their JSON names.
func (c *converter) fieldsOf(t reflect.Type) map[string]reflect.Type {
	if c.fields[t] == nil && t.Kind() == reflect.Struct {
		c.fields[t] = map[string]reflect.Type{}
		for _, f := range reflect.VisibleFields(t) {
			if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" {
				c.fields[t][name] = f.Type
			}
		}
	}
	return c.fields[t]
}
