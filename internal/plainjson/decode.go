package plainjson

import (
	"encoding"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
)

// maxSize bounds what a decoded string keeps in memory, since all the strings of a value share one copy of its JSON.
const maxSize = 4 << 10

// A Decoder reads values of one type, which must not contain itself. It is fast
// if the members are in the order of their fields, without white space or escapes.
type Decoder[V any] struct{ read reader }

// For returns the decoder of a type.
func For[V any]() Decoder[V] { return Decoder[V]{readerOf(reflect.TypeFor[V]())} }

// Decode returns what json.Unmarshal makes of data. The value shares no memory with it.
func (d Decoder[V]) Decode(data []byte) (value V, err error) {
	if !d.decodePlain(data, &value) {
		value = *new(V)
		err = json.Unmarshal(data, &value)
	}
	return value, err
}

func (d Decoder[V]) decodePlain(data []byte, value *V) bool {
	if len(data) > maxSize {
		return false
	}
	in := input{data: data, rest: string(data)}
	return d.read(&in, reflect.ValueOf(value).Elem()) && in.rest == ""
}

// A reader reads the next value of the input into a zero value, and reports whether it was plain.
type reader func(*input, reflect.Value) bool

// notPlain is the reader of the types that are left to json.Unmarshal.
func notPlain(*input, reflect.Value) bool { return false }

func readerOf(t reflect.Type) reader {
	switch reflect.New(t).Interface().(type) {
	case *time.Time:
		return orNull(readTime)
	case json.UnmarshalerFrom, *time.Duration:
		return notPlain
	case json.Unmarshaler:
		return readUnmarshaler
	case encoding.TextUnmarshaler:
		return orNull(readTextUnmarshaler)
	}
	switch t.Kind() {
	case reflect.Bool:
		return orNull(readBool)
	case reflect.Int, reflect.Int32, reflect.Int64:
		return orNull(readInt)
	case reflect.String:
		return orNull(readString)
	case reflect.Pointer:
		return orNull(pointerReader(t))
	case reflect.Slice:
		return orNull(sliceReader(t))
	case reflect.Map:
		return orNull(mapReader(t))
	case reflect.Struct:
		return orNull(structReader(t))
	default:
		return notPlain
	}
}

func orNull(read reader) reader {
	return func(in *input, v reflect.Value) bool { return in.skip("null") || read(in, v) }
}

func readBool(in *input, v reflect.Value) bool {
	v.SetBool(in.skip("true"))
	return v.Bool() || in.skip("false")
}

func readInt(in *input, v reflect.Value) bool {
	n, err := strconv.ParseInt(in.integer(), 10, v.Type().Bits())
	v.SetInt(n)
	return err == nil
}

func readString(in *input, v reflect.Value) bool {
	text, plain := in.text()
	v.SetString(text)
	return plain
}

// readTime reads times in UTC. Package time alone would also accept an hour of one digit, and a comma before the fraction.
func readTime(in *input, v reflect.Value) bool {
	text, plain := in.textBytes()
	t, _ := reflect.TypeAssert[*time.Time](v.Addr())
	return plain && len(text) > 19 && text[13] == ':' && text[19] != ',' && text[len(text)-1] == 'Z' && t.UnmarshalText(text) == nil
}

func readTextUnmarshaler(in *input, v reflect.Value) bool {
	text, plain := in.textBytes()
	value, _ := reflect.TypeAssert[encoding.TextUnmarshaler](v.Addr())
	return plain && value.UnmarshalText(text) == nil
}

func readUnmarshaler(in *input, v reflect.Value) bool {
	literal, plain := in.literal()
	value, _ := reflect.TypeAssert[json.Unmarshaler](v.Addr())
	return plain && value.UnmarshalJSON(literal) == nil
}

func pointerReader(t reflect.Type) reader {
	read := readerOf(t.Elem())
	return func(in *input, v reflect.Value) bool {
		v.Set(reflect.New(t.Elem()))
		return read(in, v.Elem())
	}
}

func sliceReader(t reflect.Type) reader {
	if t.Elem().Kind() == reflect.Uint8 {
		return notPlain
	}
	read, room := readerOf(t.Elem()), max(1, 512/max(64, int(t.Elem().Size())))
	return func(in *input, v reflect.Value) bool {
		if in.skip("[]") {
			v.Set(reflect.MakeSlice(t, 0, 0))
			return true
		}
		v.Grow(room)
		for i, before := 0, "["; in.skip(before); i, before = i+1, "," {
			v.Grow(1)
			if v.SetLen(i + 1); !read(in, v.Index(i)) {
				return false
			}
		}
		return v.Len() > 0 && in.skip("]")
	}
}

func mapReader(t reflect.Type) reader {
	if t.Key().Kind() != reflect.String && !has[encoding.TextUnmarshaler](t.Key()) {
		return notPlain
	}
	readKey, readValue := readerOf(t.Key()), readerOf(t.Elem())
	return func(in *input, v reflect.Value) bool {
		if v.Set(reflect.MakeMap(t)); in.skip("{}") {
			return true
		}
		for before := "{"; in.skip(before); before = "," {
			key, value := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
			if !strings.HasPrefix(in.rest, `"`) || !readKey(in, key) || v.MapIndex(key).IsValid() || !in.skip(":") || !readValue(in, value) {
				return false
			}
			v.SetMapIndex(key, value)
		}
		return v.Len() > 0 && in.skip("}")
	}
}

func structReader(t reflect.Type) reader {
	fields, plain := appendFields(nil, t, nil)
	if !plain {
		return notPlain
	}
	readers := make([]reader, len(fields))
	for i, f := range fields {
		readers[i] = readerOf(f.typ)
	}
	return func(in *input, v reflect.Value) bool {
		if in.skip("{}") {
			return true
		}
		i := 0
		for before := "{"; in.skip(before); i, before = i+1, "," {
			for i < len(fields) && !in.skip(fields[i].name) {
				i++
			}
			if i == len(fields) || !readers[i](in, v.FieldByIndex(fields[i].index)) {
				return false
			}
		}
		return i > 0 && in.skip("}")
	}
}
