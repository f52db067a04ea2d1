package wire

import (
	"reflect"
	"slices"
	"strings"
	"sync"
)

type field struct {
	name     string
	path     []int
	required bool
}

// fields are a struct's JSON members, those of embedded structs included.
type fields []field

var knownFields sync.Map

func fieldsOf(t reflect.Type) fields {
	if known, ok := knownFields.Load(t); ok {
		return known.(fields)
	}
	var all fields
	for _, f := range reflect.VisibleFields(t) {
		if name, options, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" && name != "-" {
			all = append(all, field{name: name, path: f.Index, required: !strings.Contains(options, "omit")})
		}
	}
	knownFields.Store(t, all)
	return all
}

func (all fields) index(name string) int {
	return slices.IndexFunc(all, func(f field) bool { return f.name == name })
}

// hint ends the message about an unknown field.
func (all fields) hint() string {
	if len(all) == 0 {
		return "; none is taken here"
	}
	names := make([]string, len(all))
	for i, f := range all {
		names[i] = f.name
	}
	return "; use " + strings.Join(names, ", ")
}
