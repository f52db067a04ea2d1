package plainjson

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

func pointerWriter(write writer) writer {
	return func(b []byte, p unsafe.Pointer) ([]byte, bool) {
		target := *(*unsafe.Pointer)(p)
		if target == nil {
			return append(b, "null"...), true
		}
		return write(b, target)
	}
}

func sliceWriter(t reflect.Type, write writer) writer {
	size := int(t.Elem().Size())
	return func(b []byte, p unsafe.Pointer) (_ []byte, plain bool) {
		list := reflect.NewAt(t, p).Elem()
		b = append(b, '[')
		for i := range list.Len() {
			if b, plain = write(b, unsafe.Add(list.UnsafePointer(), i*size)); !plain {
				return b, false
			}
			b = append(b, ',')
		}
		return closeWith(b, ']'), true
	}
}

// mapWriter takes keys that are written as strings without escapes, since those sort as their text does.
func mapWriter(t reflect.Type, writeKey, writeValue writer) writer {
	type pair struct {
		name  string
		value unsafe.Pointer
	}
	return func(b []byte, p unsafe.Pointer) (_ []byte, plain bool) {
		pairs := make([]pair, 0, 8)
		for entry := reflect.NewAt(t, p).Elem().MapRange(); entry.Next(); {
			key, value := reflect.New(t.Key()), reflect.New(t.Elem())
			key.Elem().SetIterKey(entry)
			value.Elem().SetIterValue(entry)
			longer, plain := writeKey(b, key.UnsafePointer())
			name := longer[len(b):]
			if !plain || name[0] != '"' || bytes.IndexByte(name, '\\') >= 0 {
				return b, false
			}
			pairs = append(pairs, pair{string(name[1 : len(name)-1]), value.UnsafePointer()})
		}
		slices.SortFunc(pairs, func(x, y pair) int { return strings.Compare(x.name, y.name) })
		b = append(b, '{')
		for i, pair := range pairs {
			b = append(append(append(b, '"'), pair.name...), `":`...)
			if b, plain = writeValue(b, pair.value); !plain || i > 0 && pair.name == pairs[i-1].name {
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
