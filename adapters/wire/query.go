package wire

import (
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/couponry/couponry/domain"
)

// DecodeQuery reads URL parameters into a struct, by its JSON names. An empty
// value is the same as absent. It refuses as Invalid.
func DecodeQuery[T any](values url.Values) (query T, err error) {
	v := reflect.ValueOf(&query).Elem()
	fields := fieldsOf(v.Type())
	var problems domain.Problems
	for _, name := range slices.Sorted(maps.Keys(values)) {
		switch i, text := fields.index(name), values.Get(name); {
		case !utf8.ValidString(name + text):
			problems.Add(strings.ToValidUTF8(name, "?"), "must be UTF-8 text")
		case i < 0:
			problems.Add(name, "is not a known parameter%s", fields.hint())
		case len(values[name]) > 1:
			problems.Add(name, "is given twice")
		case text != "":
			if err := setText(v.FieldByIndex(fields[i].path), text); err != nil {
				problems.Add(name, "%v", err)
			}
		}
	}
	for _, f := range fields {
		if f.required && values.Get(f.name) == "" {
			problems.Add(f.name, "is required")
		}
	}
	return query, problems.Err()
}

func setText(v reflect.Value, text string) error {
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	if v.Type() == reflect.TypeFor[domain.Moment]() {
		// In a URL, the + of a time's offset arrives as a space unless it was escaped.
		text = strings.ReplaceAll(strings.TrimSpace(text), " ", "+")
	}
	l, _ := leafOf(v.Addr().Interface(), v)
	return l.parse(text)
}
