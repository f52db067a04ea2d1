package plainjson

import (
	"bytes"
	"encoding"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// An Encoder writes values of any type, with the keys of their maps sorted. Any goroutine may use it.
type Encoder struct {
	nullable reflect.Type
	options  json.Options
	writers  sync.Map // by reflect.Type
}

// BadText is what an encoder does with text that is not UTF-8.
type BadText bool

// The choices.
const (
	RefuseBadText  BadText = false
	ReplaceBadText BadText = true
)

// NewEncoder returns an encoder that knows one type's MarshalJSONTo to write empty text as null.
func NewEncoder[Nullable ~string](badText BadText) *Encoder {
	return &Encoder{
		nullable: reflect.TypeFor[Nullable](),
		options:  json.JoinOptions(json.Deterministic(true), jsontext.AllowInvalidUTF8(badText == ReplaceBadText)),
	}
}

// Append adds what json.Marshal makes of a value.
func (e *Encoder) Append(b []byte, value any) ([]byte, error) {
	if longer, plain := e.appendPlain(b, value); plain {
		return longer, nil
	}
	out := bytes.NewBuffer(b)
	err := json.MarshalWrite(out, value, e.options)
	return out.Bytes(), err
}

func (e *Encoder) appendPlain(b []byte, value any) (_ []byte, plain bool) {
	if value == nil {
		return b, false
	}
	t := reflect.TypeOf(value)
	write, known := e.writers.Load(t)
	if !known {
		write, _ = e.writers.LoadOrStore(t, e.writerOf(t, nil))
	}
	return write.(writer)(b, reflect.ValueOf(value))
}

// A writer appends a value, and reports whether it was plain.
type writer func([]byte, reflect.Value) ([]byte, bool)

// writeNothing is the writer of the types that are left to json.Marshal.
func writeNothing(b []byte, _ reflect.Value) ([]byte, bool) { return b, false }

// writerOf returns the writer of a type that lies within some others.
func (e *Encoder) writerOf(t reflect.Type, within []reflect.Type) writer {
	switch {
	case t == e.nullable:
		return writeNullable
	case t == reflect.TypeFor[time.Time]():
		return writeTime
	case t == reflect.TypeFor[time.Duration](), slices.Contains(within, t), has[json.MarshalerTo](t):
		return writeNothing
	case has[json.Marshaler](t):
		return writeMarshaler
	case has[encoding.TextMarshaler](t), has[encoding.TextAppender](t):
		return writeTextMarshaler
	}
	switch within = append(within, t); t.Kind() {
	case reflect.Bool:
		return func(b []byte, v reflect.Value) ([]byte, bool) { return strconv.AppendBool(b, v.Bool()), true }
	case reflect.Int, reflect.Int32, reflect.Int64:
		return func(b []byte, v reflect.Value) ([]byte, bool) { return strconv.AppendInt(b, v.Int(), 10), true }
	case reflect.String:
		return writeString
	case reflect.Pointer:
		return pointerWriter(e.writerOf(t.Elem(), within))
	case reflect.Slice:
		if t.Elem().Kind() != reflect.Uint8 {
			return sliceWriter(e.writerOf(t.Elem(), within))
		}
	case reflect.Map:
		return mapWriter(e.writerOf(t.Key(), within), e.writerOf(t.Elem(), within))
	case reflect.Struct:
		return e.structWriter(t, within)
	default:
	}
	return writeNothing
}

// has reports whether a type has an interface's methods, on its value or on a pointer to it.
func has[I any](t reflect.Type) bool { return reflect.PointerTo(t).Implements(reflect.TypeFor[I]()) }

// as returns a value as an interface, without copying it. It fails if only a pointer has the methods and there is none.
func as[I any](v reflect.Value) (I, bool) {
	if v.CanAddr() {
		v = v.Addr()
	}
	return reflect.TypeAssert[I](v)
}

func writeString(b []byte, v reflect.Value) ([]byte, bool) {
	b, err := jsontext.AppendQuote(b, v.String())
	return b, err == nil
}

func writeNullable(b []byte, v reflect.Value) ([]byte, bool) {
	if v.Len() == 0 {
		return append(b, "null"...), true
	}
	return writeString(b, v)
}

func writeTime(b []byte, v reflect.Value) ([]byte, bool) {
	t, _ := reflect.TypeAssert[time.Time](v)
	b, err := t.AppendText(append(b, '"'))
	return append(b, '"'), err == nil
}

func writeMarshaler(b []byte, v reflect.Value) ([]byte, bool) {
	value, ok := as[json.Marshaler](v)
	if !ok {
		return b, false
	}
	data, err := value.MarshalJSON()
	in := input{data: data, rest: string(data)}
	_, plain := in.literal()
	return append(b, data...), err == nil && plain && in.rest == ""
}

func writeTextMarshaler(b []byte, v reflect.Value) ([]byte, bool) {
	value, ok := as[encoding.TextMarshaler](v)
	if !ok {
		return b, false
	}
	text, err := value.MarshalText()
	b, invalid := jsontext.AppendQuote(b, text)
	return b, err == nil && invalid == nil
}

func pointerWriter(write writer) writer {
	return func(b []byte, v reflect.Value) ([]byte, bool) {
		if v.IsNil() {
			return append(b, "null"...), true
		}
		return write(b, v.Elem())
	}
}

func sliceWriter(write writer) writer {
	return func(b []byte, v reflect.Value) (_ []byte, plain bool) {
		b = append(b, '[')
		for i := range v.Len() {
			if b, plain = write(b, v.Index(i)); !plain {
				return b, false
			}
			b = append(b, ',')
		}
		return closeWith(b, ']'), true
	}
}

// mapWriter takes keys that are written as strings without escapes, since those sort as their text does.
func mapWriter(writeKey, writeValue writer) writer {
	type pair struct {
		name  string
		value reflect.Value
	}
	return func(b []byte, v reflect.Value) (_ []byte, plain bool) {
		pairs := make([]pair, 0, 8)
		for entry := v.MapRange(); entry.Next(); {
			longer, plain := writeKey(b, entry.Key())
			key := longer[len(b):]
			if !plain || key[0] != '"' || bytes.IndexByte(key, '\\') >= 0 {
				return b, false
			}
			pairs = append(pairs, pair{string(key[1 : len(key)-1]), entry.Value()})
		}
		slices.SortFunc(pairs, func(x, y pair) int { return strings.Compare(x.name, y.name) })
		b = append(b, '{')
		for i, p := range pairs {
			b = append(append(append(b, '"'), p.name...), `":`...)
			if b, plain = writeValue(b, p.value); !plain || i > 0 && p.name == pairs[i-1].name {
				return b, false
			}
			b = append(b, ',')
		}
		return closeWith(b, '}'), true
	}
}

// closeWith ends a list or an object, in which a comma follows every item so far.
func closeWith(b []byte, bracket byte) []byte {
	if b[len(b)-1] == ',' {
		b = b[:len(b)-1]
	}
	return append(b, bracket)
}
