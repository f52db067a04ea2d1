package plainjson

import (
	"encoding"
	"reflect"
	"unsafe"

	"github.com/go-json-experiment/json"
)

// A member writes one field of a struct.
type member struct {
	field
	write     writer
	isZero    func(unsafe.Pointer) bool // nil unless a zero value is left out
	omitEmpty bool
}

type zeroer interface{ IsZero() bool }

func (e *Encoder) structWriter(t reflect.Type, within []reflect.Type) writer {
	fields, plain := appendFields(nil, t, 0)
	members := make([]member, len(fields))
	for i, f := range fields {
		m := member{field: f, write: e.writerOf(f.typ, within), omitEmpty: f.option == "omitempty"}
		if f.option == "omitzero" {
			m.isZero = zeroTest(f.typ)
			plain = plain && m.isZero != nil
		} else if m.omitEmpty && isBareList(f.typ) {
			m.isZero = zeroTest(f.typ) // it would be written as empty, and then taken out again
		}
		members[i] = m
	}
	if !plain {
		return writeNothing
	}
	return func(b []byte, p unsafe.Pointer) (_ []byte, plain bool) {
		b = append(b, '{')
		for i := range members {
			m, start := &members[i], len(b)
			value := unsafe.Add(p, m.offset)
			if m.isZero != nil && m.isZero(value) {
				continue
			}
			if b, plain = m.write(append(b, m.name...), value); !plain {
				return b, false
			}
			if m.omitEmpty && isEmpty(b[start+len(m.name):]) {
				b = b[:start]
			} else {
				b = append(b, ',')
			}
		}
		return closeWith(b, '}'), true
	}
}

// isBareList reports whether a type is a map or a slice with no method that decides how it is written.
func isBareList(t reflect.Type) bool {
	return (t.Kind() == reflect.Map || t.Kind() == reflect.Slice) &&
		!has[zeroer](t) && !has[json.Marshaler](t) && !has[json.MarshalerTo](t) && !has[encoding.TextMarshaler](t) && !has[encoding.TextAppender](t)
}

// zeroTest returns what omitzero asks of a type's values, or nil if that is not plain.
func zeroTest(t reflect.Type) func(unsafe.Pointer) bool {
	switch {
	case has[zeroer](t):
		return func(p unsafe.Pointer) bool { return as[zeroer](t, p).IsZero() }
	case t.Implements(reflect.TypeFor[zeroer]()): // a pointer or an interface, which may be nil
		return nil
	}
	switch t.Kind() {
	case reflect.Bool:
		return isZero[bool]
	case reflect.Int64:
		return isZero[int64]
	case reflect.String:
		return isZero[string]
	case reflect.Pointer, reflect.Map, reflect.Slice: // each starts with a pointer, which is nil only if the value is
		return isZero[unsafe.Pointer]
	default:
		return func(p unsafe.Pointer) bool { return reflect.NewAt(t, p).Elem().IsZero() }
	}
}

func isZero[V comparable](p unsafe.Pointer) bool {
	var zero V
	return *(*V)(p) == zero
}

func isEmpty(encoded []byte) bool {
	switch string(encoded) {
	case "null", `""`, "[]", "{}":
		return true
	}
	return false
}
