// Package plainjson reads and writes the usual JSON of events and answers
// faster than package json, which matters to finalizing and to a replay.
//
// It handles only the simple cases itself, and hands the rest to package json.
// So a value, its bytes and any error are always what that package gives.
//
// Each type is inspected once, with package reflect. Its values are then read
// and written through unsafe pointers, which takes half the time.
package plainjson

import (
	"reflect"
	"slices"
	"strings"
)

// A field belongs to a struct, or to a struct embedded in it.
type field struct {
	name   string // as JSON has it, with its quotes and its colon
	option string
	offset uintptr // from the start of the outermost struct
	typ    reflect.Type
}

// appendFields reports false for a struct that needs more of the rules of
// package json than these: each field has a name of its own, is left out or
// is an embedded struct, and the only options are omitzero and omitempty.
func appendFields(fields []field, t reflect.Type, outer uintptr) (_ []field, plain bool) {
	for declared := range t.Fields() {
		tag := declared.Tag.Get("json")
		if tag == "-" {
			continue
		}
		if declared.Anonymous && tag == "" && declared.Type.Kind() == reflect.Struct {
			if fields, plain = appendFields(fields, declared.Type, outer+declared.Offset); !plain {
				return nil, false
			}
			continue
		}
		name, option, _ := strings.Cut(tag, ",")
		f := field{`"` + name + `":`, option, outer + declared.Offset, declared.Type}
		simple := name != "" && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789_") == "" && (option == "" || option == "omitzero" || option == "omitempty")
		if !simple || !declared.IsExported() || slices.ContainsFunc(fields, func(other field) bool { return other.name == f.name }) {
			return nil, false
		}
		fields = append(fields, f)
	}
	return fields, true
}
