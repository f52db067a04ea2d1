package plainjson

import (
	"encoding"
	"reflect"
	"sync/atomic"
	"unsafe"
)

func pointerReader(t reflect.Type) reader {
	read := readerOf(t.Elem())
	return func(in *input, p unsafe.Pointer) bool {
		if in.skip("null") {
			return true
		}
		target := reflect.New(t.Elem()).UnsafePointer()
		*(*unsafe.Pointer)(p) = target
		return read(in, target)
	}
}

func sliceReader(t reflect.Type) reader {
	if t.Elem().Kind() == reflect.Uint8 {
		return notPlain
	}
	const mostRoom = 8
	var (
		read, size = readerOf(t.Elem()), int(t.Elem().Size())
		// room is for as many items as the last list had, which the next is likely to have too.
		room atomic.Int32
	)
	return func(in *input, p unsafe.Pointer) bool {
		if !in.skipByte('[') {
			return in.skip("null")
		}
		list := reflect.NewAt(t, p).Elem()
		if in.skipByte(']') {
			list.Set(reflect.MakeSlice(t, 0, 0))
			return true
		}
		list.Grow(int(room.Load()))
		count := 0
		for more := true; more; count, more = count+1, in.skipByte(',') {
			if count == list.Cap() {
				list.SetLen(count)
				list.Grow(1)
			}
			if !read(in, unsafe.Add(list.UnsafePointer(), count*size)) {
				return false
			}
		}
		list.SetLen(count)
		if next := int32(min(count, mostRoom)); next != room.Load() {
			room.Store(next)
		}
		return in.skipByte(']')
	}
}

func mapReader(t reflect.Type) reader {
	if t.Key().Kind() != reflect.String && !has[encoding.TextUnmarshaler](t.Key()) {
		return notPlain
	}
	readKey, readValue := readerOf(t.Key()), readerOf(t.Elem())
	return func(in *input, p unsafe.Pointer) bool {
		if !in.skipByte('{') {
			return in.skip("null")
		}
		m := reflect.NewAt(t, p).Elem()
		if m.Set(reflect.MakeMap(t)); in.skipByte('}') {
			return true
		}
		for more := true; more; more = in.skipByte(',') {
			key, value := reflect.New(t.Key()), reflect.New(t.Elem())
			if !in.sees('"') || !readKey(in, key.UnsafePointer()) || m.MapIndex(key.Elem()).IsValid() || !in.skipByte(':') || !readValue(in, value.UnsafePointer()) {
				return false
			}
			m.SetMapIndex(key.Elem(), value.Elem())
		}
		return in.skipByte('}')
	}
}

func structReader(t reflect.Type) reader {
	fields, plain := appendFields(nil, t, 0)
	if !plain {
		return notPlain
	}
	readers := make([]reader, len(fields))
	for i, f := range fields {
		readers[i] = readerOf(f.typ)
	}
	return func(in *input, p unsafe.Pointer) bool {
		if !in.skipByte('{') {
			return in.skip("null")
		}
		if in.skipByte('}') {
			return true
		}
		for i, more := 0, true; more; i, more = i+1, in.skipByte(',') {
			for i < len(fields) && !in.skip(fields[i].name) {
				i++
			}
			if i == len(fields) || !readers[i](in, unsafe.Add(p, fields[i].offset)) {
				return false
			}
		}
		return in.skipByte('}')
	}
}
