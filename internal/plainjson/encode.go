package plainjson

import (
	"bytes"
	"encoding"
	"reflect"
	"slices"
	"strconv"
	"sync"
	"time"
	"unsafe"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// An Encoder writes values of any type, with the keys of their maps sorted. Any goroutine may use it.
type Encoder struct {
	nullable reflect.Type
	options  json.Options
	types    sync.Map // a *typeEncoder for each reflect.Type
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

// A typeEncoder writes the values of one type.
type typeEncoder struct {
	write writer
	spare sync.Pool // of pointers to zero values, since a value in an interface has no address
}

func (e *Encoder) appendPlain(b []byte, value any) (_ []byte, plain bool) {
	if value == nil {
		return b, false
	}
	t := reflect.TypeOf(value)
	stored, known := e.types.Load(t)
	if !known {
		made := &typeEncoder{write: e.writerOf(t, nil)}
		made.spare.New = func() any { return reflect.New(t).Interface() }
		stored, _ = e.types.LoadOrStore(t, made)
	}
	encoder := stored.(*typeEncoder)
	spare := encoder.spare.Get()
	pointer := reflect.ValueOf(spare)
	pointer.Elem().Set(reflect.ValueOf(value))
	b, plain = encoder.write(b, pointer.UnsafePointer())
	pointer.Elem().SetZero()
	encoder.spare.Put(spare)
	return b, plain
}

// A writer appends a value, and reports whether it was plain. Its pointer must be to the type that it was made for.
type writer func([]byte, unsafe.Pointer) ([]byte, bool)

// writeNothing is the writer of the types that are left to json.Marshal.
func writeNothing(b []byte, _ unsafe.Pointer) ([]byte, bool) { return b, false }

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
		return marshalerWriter(t)
	case has[encoding.TextMarshaler](t):
		return textMarshalerWriter(t)
	case has[encoding.TextAppender](t):
		return writeNothing
	}
	switch within = append(within, t); t.Kind() {
	case reflect.Bool:
		return writeBool
	case reflect.Int:
		return writeInt[int]
	case reflect.Int32:
		return writeInt[int32]
	case reflect.Int64:
		return writeInt[int64]
	case reflect.String:
		return writeString
	case reflect.Pointer:
		return pointerWriter(e.writerOf(t.Elem(), within))
	case reflect.Slice:
		if t.Elem().Kind() != reflect.Uint8 {
			return sliceWriter(t, e.writerOf(t.Elem(), within))
		}
	case reflect.Map:
		return mapWriter(t, e.writerOf(t.Key(), within), e.writerOf(t.Elem(), within))
	case reflect.Struct:
		return e.structWriter(t, within)
	default:
	}
	return writeNothing
}

// has reports whether a type has an interface's methods, on its value or on a pointer to it.
func has[I any](t reflect.Type) bool { return reflect.PointerTo(t).Implements(reflect.TypeFor[I]()) }

// as returns a pointer to a type that [has] an interface's methods as that interface.
func as[I any](t reflect.Type, p unsafe.Pointer) I { return reflect.NewAt(t, p).Interface().(I) }

func writeBool(b []byte, p unsafe.Pointer) ([]byte, bool) {
	return strconv.AppendBool(b, *(*bool)(p)), true
}

func writeInt[N int | int32 | int64](b []byte, p unsafe.Pointer) ([]byte, bool) {
	return strconv.AppendInt(b, int64(*(*N)(p)), 10), true
}

func writeString(b []byte, p unsafe.Pointer) ([]byte, bool) {
	b, err := jsontext.AppendQuote(b, *(*string)(p))
	return b, err == nil
}

func writeNullable(b []byte, p unsafe.Pointer) ([]byte, bool) {
	if *(*string)(p) == "" {
		return append(b, "null"...), true
	}
	return writeString(b, p)
}

func writeTime(b []byte, p unsafe.Pointer) ([]byte, bool) {
	b, err := (*time.Time)(p).AppendText(append(b, '"'))
	return append(b, '"'), err == nil
}

func marshalerWriter(t reflect.Type) writer {
	return func(b []byte, p unsafe.Pointer) ([]byte, bool) {
		data, err := as[json.Marshaler](t, p).MarshalJSON()
		in := input{data: data, copy: string(data)}
		_, plain := in.literal()
		return append(b, data...), err == nil && plain && in.done() && isPlainText(data)
	}
}

func textMarshalerWriter(t reflect.Type) writer {
	return func(b []byte, p unsafe.Pointer) ([]byte, bool) {
		text, err := as[encoding.TextMarshaler](t, p).MarshalText()
		b, invalid := jsontext.AppendQuote(b, text)
		return b, err == nil && invalid == nil
	}
}
