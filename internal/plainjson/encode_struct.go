package plainjson

import "reflect"

// A member writes one field of a struct.
type member struct {
	field
	write     writer
	isZero    func(reflect.Value) bool // nil without omitzero
	omitEmpty bool
}

type zeroer interface{ IsZero() bool }

func (e *Encoder) structWriter(t reflect.Type, within []reflect.Type) writer {
	fields, plain := appendFields(nil, t, nil)
	members := make([]member, len(fields))
	for i, f := range fields {
		m := member{field: f, write: e.writerOf(f.typ, within), omitEmpty: f.option == "omitempty"}
		if f.option == "omitzero" {
			m.isZero = zeroTest(f.typ)
			plain = plain && m.isZero != nil
		}
		members[i] = m
	}
	if !plain {
		return writeNothing
	}
	return func(b []byte, v reflect.Value) (_ []byte, plain bool) {
		b = append(b, '{')
		for i := range members {
			m, start := &members[i], len(b)
			value := v.FieldByIndex(m.index)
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

// zeroTest returns what omitzero asks of a type's values, or nil if that is not plain.
func zeroTest(t reflect.Type) func(reflect.Value) bool {
	switch ownTest := t.Implements(reflect.TypeFor[zeroer]()); {
	case !ownTest && !has[zeroer](t):
		return reflect.Value.IsZero
	case !ownTest || t.Kind() == reflect.Pointer || t.Kind() == reflect.Interface:
		return nil
	}
	return func(v reflect.Value) bool {
		value, _ := as[zeroer](v)
		return value.IsZero()
	}
}

func isEmpty(encoded []byte) bool {
	switch string(encoded) {
	case "null", `""`, "[]", "{}":
		return true
	}
	return false
}
