package plainjson

import (
	"encoding"
	"reflect"
	"sync"
	"time"
	"unsafe"

	"github.com/go-json-experiment/json"
)

// maxSize bounds what a decoded string keeps in memory, since all the strings of a value share one copy of its JSON.
const maxSize = 4 << 10

// A Decoder reads values of one type, which must not contain itself. It is fast
// if the members are in the order of their fields, without white space or escapes.
type Decoder[V any] struct {
	read  reader
	spare *sync.Pool // of *decoding[V]
}

// A decoding is what the readers point to, and so must be on the heap.
type decoding[V any] struct {
	in    input
	value V
}

// For returns the decoder of a type.
func For[V any]() Decoder[V] {
	return Decoder[V]{readerOf(reflect.TypeFor[V]()), &sync.Pool{New: func() any { return new(decoding[V]) }}}
}

// Decode returns what json.Unmarshal makes of data. The value shares no memory with it.
func (d Decoder[V]) Decode(data []byte) (value V, err error) {
	if d.decodePlain(data, &value) {
		return value, nil
	}
	general := new(V)
	err = json.Unmarshal(data, general)
	return *general, err
}

func (d Decoder[V]) decodePlain(data []byte, value *V) (plain bool) {
	if len(data) > maxSize || !isPlainText(data) {
		return false
	}
	work := d.spare.Get().(*decoding[V])
	work.in = input{data: data, copy: string(data)}
	if plain = d.read(&work.in, unsafe.Pointer(&work.value)) && work.in.done(); plain {
		*value = work.value
	}
	*work = decoding[V]{}
	d.spare.Put(work)
	return plain
}

// A reader reads the next value of the input, and reports whether it was plain.
// Its pointer must be to a zero value of the type that it was made for.
type reader func(*input, unsafe.Pointer) bool

// notPlain is the reader of the types that are left to json.Unmarshal.
func notPlain(*input, unsafe.Pointer) bool { return false }

func readerOf(t reflect.Type) reader {
	switch reflect.New(t).Interface().(type) {
	case *time.Time:
		return readTime
	case json.UnmarshalerFrom, *time.Duration:
		return notPlain
	case json.Unmarshaler:
		return unmarshalerReader(t)
	case encoding.TextUnmarshaler:
		return textUnmarshalerReader(t)
	}
	switch t.Kind() {
	case reflect.Bool:
		return readBool
	case reflect.Int:
		return readInt[int]
	case reflect.Int32:
		return readInt[int32]
	case reflect.Int64:
		return readInt[int64]
	case reflect.String:
		return readString
	case reflect.Pointer:
		return pointerReader(t)
	case reflect.Slice:
		return sliceReader(t)
	case reflect.Map:
		return mapReader(t)
	case reflect.Struct:
		return structReader(t)
	default:
		return notPlain
	}
}

func readBool(in *input, p unsafe.Pointer) bool {
	set := in.skip("true")
	*(*bool)(p) = set
	return set || in.skip("false") || in.skip("null")
}

func readInt[N int | int32 | int64](in *input, p unsafe.Pointer) bool {
	if in.sees('n') {
		return in.skip("null")
	}
	n, plain := in.integer()
	*(*N)(p) = N(n)
	return plain && int64(N(n)) == n
}

func readString(in *input, p unsafe.Pointer) (plain bool) {
	if in.sees('n') {
		return in.skip("null")
	}
	*(*string)(p), plain = in.text()
	return plain
}

// readTime reads times in UTC. Package time alone would also accept an hour of one digit, and a comma before the fraction.
func readTime(in *input, p unsafe.Pointer) bool {
	if in.sees('n') {
		return in.skip("null")
	}
	text, plain := in.textBytes()
	return plain && len(text) > 19 && text[13] == ':' && text[19] != ',' && text[len(text)-1] == 'Z' && (*time.Time)(p).UnmarshalText(text) == nil
}

func textUnmarshalerReader(t reflect.Type) reader {
	return func(in *input, p unsafe.Pointer) bool {
		if in.sees('n') {
			return in.skip("null")
		}
		text, plain := in.textBytes()
		return plain && as[encoding.TextUnmarshaler](t, p).UnmarshalText(text) == nil
	}
}

func unmarshalerReader(t reflect.Type) reader {
	return func(in *input, p unsafe.Pointer) bool {
		literal, plain := in.literal()
		return plain && as[json.Unmarshaler](t, p).UnmarshalJSON(literal) == nil
	}
}
