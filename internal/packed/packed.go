// Package packed encodes Go values without field names, which is several times
// smaller and faster than JSON. The bytes fit only the type that wrote them, so
// whoever stores them must also store [Codec.Layout].
//
// Equal values give equal bytes. An empty slice or map is read back as nil.
package packed

import (
	"encoding"
	"encoding/binary"
	"reflect"
	"time"

	"github.com/go-json-experiment/json"
)

// A Codec encodes values of one type, which must not contain itself.
type Codec[V any] struct{ coder }

// For returns the codec of a type.
func For[V any]() Codec[V] { return Codec[V]{coderOf(reflect.TypeFor[V]())} }

// Layout describes the encoding, and changes whenever the type's fields do.
func (c Codec[V]) Layout() string { return c.layout }

// Append adds a value's encoding to data.
func (c Codec[V]) Append(data []byte, value *V) ([]byte, error) {
	out := output{data: data}
	c.write(&out, reflect.ValueOf(value).Elem())
	return out.data, out.err
}

// Decode reads data into a zero value, which then shares no memory with it.
func (c Codec[V]) Decode(data []byte, value *V) error {
	in := input{data: string(data)}
	if c.read(&in, reflect.ValueOf(value).Elem()); in.err == nil && in.data != "" {
		return errMalformed
	}
	return in.err
}

type coder struct {
	layout string
	write  func(*output, reflect.Value)
	read   func(*input, reflect.Value)
}

func coderOf(t reflect.Type) coder {
	switch t.Kind() {
	case reflect.Bool:
		return coder{"bool", func(out *output, v reflect.Value) { out.flag(v.Bool()) }, func(in *input, v reflect.Value) { v.SetBool(in.unsigned() != 0) }}
	case reflect.Int, reflect.Int32, reflect.Int64:
		return coder{"int", func(out *output, v reflect.Value) { out.signed(v.Int()) }, func(in *input, v reflect.Value) { v.SetInt(in.signed()) }}
	case reflect.String:
		return coder{"text", func(out *output, v reflect.Value) { out.text(v.String()) }, func(in *input, v reflect.Value) { v.SetString(in.text()) }}
	case reflect.Pointer:
		return pointerCoder(t)
	case reflect.Slice:
		return sliceCoder(t)
	case reflect.Struct:
		return structCoder(t)
	default:
		return jsonCoder(t)
	}
}

func pointerCoder(t reflect.Type) coder {
	elem := coderOf(t.Elem())
	return coder{"*" + elem.layout, func(out *output, v reflect.Value) {
		if out.flag(!v.IsNil()); !v.IsNil() {
			elem.write(out, v.Elem())
		}
	}, func(in *input, v reflect.Value) {
		if in.unsigned() != 0 {
			v.Set(reflect.New(t.Elem()))
			elem.read(in, v.Elem())
		}
	}}
}

func sliceCoder(t reflect.Type) coder {
	elem := coderOf(t.Elem())
	return coder{"[]" + elem.layout, func(out *output, v reflect.Value) {
		out.data = binary.AppendUvarint(out.data, uint64(v.Len()))
		for i := range v.Len() {
			elem.write(out, v.Index(i))
		}
	}, func(in *input, v reflect.Value) {
		n := in.length()
		v.Grow(n)
		v.SetLen(n)
		for i := range n {
			elem.read(in, v.Index(i))
		}
	}}
}

func structCoder(t reflect.Type) coder {
	if t == reflect.TypeFor[time.Time]() {
		return coder{"time", writeTime, readTime}
	}
	layout, fields := "{", make([]coder, t.NumField())
	for i := range fields {
		field := t.Field(i)
		if !field.IsExported() {
			return opaqueCoder(t)
		}
		fields[i] = coderOf(field.Type)
		layout += field.Name + " " + fields[i].layout + ";"
	}
	return coder{layout + "}", func(out *output, v reflect.Value) {
		for i := range fields {
			fields[i].write(out, v.Field(i))
		}
	}, func(in *input, v reflect.Value) {
		for i := range fields {
			fields[i].read(in, v.Field(i))
		}
	}}
}

// opaqueCoder is for a struct with unexported fields, which has to encode itself.
func opaqueCoder(t reflect.Type) coder {
	switch reflect.New(t).Interface().(type) {
	case json.Marshaler, json.MarshalerTo, encoding.TextMarshaler:
		return jsonCoder(t)
	}
	panic("packed: the unexported fields of " + t.String() + " would be lost")
}

func jsonCoder(t reflect.Type) coder {
	return coder{"json " + t.String(), func(out *output, v reflect.Value) {
		if v.IsZero() || t.Kind() == reflect.Map && v.Len() == 0 {
			out.text("")
			return
		}
		encoded, err := json.Marshal(v.Addr().Interface(), json.Deterministic(true))
		if out.text(string(encoded)); err != nil {
			out.err = err
		}
	}, func(in *input, v reflect.Value) {
		if encoded := in.text(); encoded != "" {
			in.fail(json.Unmarshal([]byte(encoded), v.Addr().Interface()))
		}
	}}
}

func writeTime(out *output, v reflect.Value) {
	t, _ := reflect.TypeAssert[*time.Time](v.Addr())
	if out.flag(!t.IsZero()); !t.IsZero() {
		_, offset := t.Zone()
		out.signed(t.Unix())
		out.signed(int64(t.Nanosecond()))
		out.signed(int64(offset))
	}
}

func readTime(in *input, v reflect.Value) {
	if in.unsigned() == 0 {
		return
	}
	t, _ := reflect.TypeAssert[*time.Time](v.Addr())
	*t = time.Unix(in.signed(), in.signed()).UTC()
	if offset := in.signed(); offset != 0 {
		*t = t.In(time.FixedZone("", int(offset)))
	}
}
