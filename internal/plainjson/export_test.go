package plainjson

import "reflect"

// ReadPlain reads data into what a pointer points to, and reports whether it needed no help from json.Unmarshal.
func ReadPlain(data []byte, pointer reflect.Value) bool {
	in := input{data: data, copy: string(data)}
	return isPlainText(data) && readerOf(pointer.Type().Elem())(&in, pointer.UnsafePointer()) && in.done()
}

// WritesPlain reports whether a value needs no help from json.Marshal.
func (e *Encoder) WritesPlain(value any) bool {
	_, plain := e.appendPlain(nil, value)
	return plain
}
