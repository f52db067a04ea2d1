// Package wire is the JSON and CSV that Couponry exchanges with callers,
// whichever way they reach it.
//
// Its decoder differs from a general one in what a caller needs: it carries on
// past a bad field so as to name them all, and no number passes through a float.
package wire

import (
	"bytes"
	"errors"
	"io"
	"math"
	"reflect"
	"strings"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/couponry/couponry/domain"
)

// maxItems is the length of the longest list that an ordinary request may have. Reading stops there, so
// that a small body cannot decode into a large value.
const maxItems = 2000

// BOM is the byte order mark that some Windows programs put before UTF-8.
const BOM = "\uFEFF"

// A patch is a [domain.Patch] of any type.
type patch interface{ Slot() any }

type decoder struct {
	in       jsontext.Decoder
	problems domain.Problems
	err      error // of syntax, which ends the reading

	longest, itemsLeft int // bound one list, and all lists together
}

var decoders = sync.Pool{New: func() any { return new(decoder) }}

// Decode reads one JSON object as a request. Fields whose tag has no omitzero or
// omitempty are required, null is the same as absent except in a patch, and an
// empty body is an empty object. It refuses as Malformed or Invalid.
func Decode[T any](data []byte) (T, error) { return decode[T](data, maxItems, math.MaxInt) }

// decode refuses a list of more than longest items, and lists that have more than most items between them.
func decode[T any](data []byte, longest, most int) (request T, err error) {
	if data = bytes.TrimSpace(bytes.TrimPrefix(data, []byte(BOM))); len(data) == 0 {
		data = []byte("{}")
	}
	d := decoders.Get().(*decoder)
	defer func() {
		d.in.Reset(strings.NewReader("")) // so that the decoder keeps no reference to data
		decoders.Put(d)
	}()
	d.in.Reset(bytes.NewBuffer(data))
	d.problems, d.err, d.longest, d.itemsLeft = nil, nil, longest, most

	if data[0] != '{' {
		return request, domain.Refuse(domain.Malformed, "send one JSON object, in UTF-8")
	}
	d.value(reflect.ValueOf(&request).Elem())
	if d.itemsLeft < 0 {
		return request, domain.Refuse(domain.TooLarge, "the lists have over %d items between them; split the file", most)
	}
	if d.err == nil {
		if _, err := d.in.ReadToken(); !errors.Is(err, io.EOF) {
			d.err = errors.New("more follows the end of the object")
		}
	}
	if d.err != nil {
		return request, domain.Refuse(domain.Malformed, "this is not valid JSON: %.300s", strings.TrimPrefix(d.err.Error(), "jsontext: "))
	}
	if len(d.problems) == 0 {
		return request, nil
	}
	return request, withRuleProblems(d.problems, request).Err()
}

func (d *decoder) token() (token jsontext.Token) {
	if d.err == nil {
		token, d.err = d.in.ReadToken()
	}
	return token
}

func (d *decoder) skip() {
	if d.err == nil {
		d.err = d.in.SkipValue()
	}
}

// reject skips a value that is not of the kind wanted.
func (d *decoder) reject(message string) {
	d.problems.Add("", "%s", message)
	d.skip()
}

// more reports whether the open object or list goes on, and closes it if not.
func (d *decoder) more() bool {
	if kind := d.in.PeekKind(); d.err == nil && kind != '}' && kind != ']' && kind != 0 {
		return true
	}
	d.token()
	return false
}

// value reads the next value into v, and reports whether it was other than null.
func (d *decoder) value(v reflect.Value) (present bool) {
	target := v.Addr().Interface()
	if p, ok := target.(patch); ok {
		return d.value(reflect.ValueOf(p.Slot()).Elem())
	}
	kind := d.in.PeekKind()
	if text, ok := target.(*string); ok && kind == '"' { // most values are these, and a leaf costs allocations
		if token := d.token(); d.err == nil {
			*text = token.String()
		}
		return true
	}
	switch leaf, isLeaf := leafOf(target, v); {
	case kind == 'n':
		d.skip()
		return false
	case isLeaf:
		d.leaf(leaf, kind)
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		d.value(v.Elem())
	case v.Kind() == reflect.Slice && kind == '[':
		d.list(v)
	case v.Kind() == reflect.Slice:
		d.reject("must be a list")
	case kind != '{':
		d.reject("must be an object")
	case v.Kind() == reflect.Map:
		d.pairs(v)
	default:
		d.object(v)
	}
	return true
}

func (d *decoder) leaf(l leaf, kind jsontext.Kind) {
	if !strings.Contains(l.kinds, string(rune(kind))) {
		d.reject(l.expected)
		return
	}
	if token := d.token(); d.err == nil {
		if err := l.parse(token.String()); err != nil {
			d.problems.Add("", "%v", err)
		}
	}
}

// members goes through an object. read takes each value, and its problems are filed under the name.
func (d *decoder) members(read func(name string)) {
	for d.token(); d.more(); {
		token := d.token()
		if d.err != nil {
			return
		}
		name := token.String()
		d.problems.Within(name, func() { read(name) })
	}
}

func (d *decoder) object(v reflect.Value) {
	fields := fieldsOf(v.Type())
	var given uint64
	d.members(func(name string) {
		if i := fields.index(name); i < 0 {
			d.reject("is not a known field" + fields.hint())
		} else if d.value(v.FieldByIndex(fields[i].path)) {
			given |= 1 << i
		}
	})
	for i, f := range fields {
		if f.required && given&(1<<i) == 0 {
			d.problems.Add(f.name, "is required")
		}
	}
}

func (d *decoder) list(v reflect.Value) {
	v.Set(reflect.MakeSlice(v.Type(), 0, 4))
	d.token()
	for i := 0; d.more(); i++ {
		switch d.itemsLeft--; {
		case i == d.longest:
			d.problems.Add("", "must have at most %d items", d.longest)
			fallthrough
		case i > d.longest, d.itemsLeft < 0:
			d.skip()
		default:
			v.Grow(1)
			v.SetLen(i + 1)
			d.problems.WithinItem("", i, func() {
				if !d.value(v.Index(i)) {
					d.problems.Add("", "must not be null")
				}
			})
		}
	}
}

// pairs reads a map. A null value is kept if the map can hold it, as a patch's can.
func (d *decoder) pairs(v reflect.Value) {
	v.Set(reflect.MakeMap(v.Type()))
	d.members(func(name string) {
		key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		keyLeaf, _ := leafOf(key.Addr().Interface(), key)
		if err := keyLeaf.parse(name); err != nil {
			d.reject(err.Error())
		} else if v.MapIndex(key).IsValid() {
			d.reject("is given twice")
		} else if d.value(value) || value.Kind() == reflect.Pointer {
			v.SetMapIndex(key, value)
		}
	})
}
