package domain

import (
	"slices"
	"strings"
)

// An Enum is a string type with a closed set of values, all in lower case.
type Enum interface{ Options() []string }

type enumString interface {
	~string
	Enum
}

// CheckOption notes a value that is neither empty nor one of its type's options.
func CheckOption[E enumString](p *Problems, field string, value E) {
	if value != "" && !slices.Contains(value.Options(), string(value)) {
		p.Add(field, "must be one of %s", strings.Join(value.Options(), ", "))
	}
}

func requireOption[E enumString](p *Problems, field string, value E) {
	if value == "" {
		p.Add(field, "is required: one of %s", strings.Join(value.Options(), ", "))
	}
	CheckOption(p, field, value)
}

func options[E ~string](values ...E) []string {
	names := make([]string, len(values))
	for i, value := range values {
		names[i] = string(value)
	}
	return names
}
