package domain

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	maxIDLength      = 255
	maxTextLength    = 2000
	maxMetadataPairs = 50
	maxProblems      = 5000
	problemsInDetail = 10
)

// A Problem is one bad field of a request, such as "lines[2].amount".
type Problem struct {
	Field   string `json:"field"`
	Message string `json:"message"`
}

// Problems gathers every bad field of a request, so that one answer names them all.
type Problems []Problem

// Add notes a bad field. The message reads on from the field's name.
func (p *Problems) Add(field, format string, args ...any) {
	if len(*p) < maxProblems {
		*p = append(*p, Problem{Field: shortened(field), Message: fmt.Sprintf(format, args...)})
	}
}

// Within runs check and files the problems that it adds under a parent field.
func (p *Problems) Within(field string, check func()) {
	first := len(*p)
	check()
	for i := first; i < len(*p); i++ {
		child := (*p)[i].Field
		if child != "" && child[0] != '[' {
			child = "." + child
		}
		(*p)[i].Field = shortened(field) + child
	}
}

// WithinItem is Within for an item of a list.
func (p *Problems) WithinItem(list string, index int, check func()) {
	first := len(*p)
	check()
	if found := slices.Clone((*p)[first:]); len(found) > 0 {
		*p = (*p)[:first]
		p.Within(fmt.Sprintf("%s[%d]", list, index), func() { *p = append(*p, found...) })
	}
}

// Err returns an Invalid refusal, or nil if there is no problem.
func (p Problems) Err() error {
	if len(p) == 0 {
		return nil
	}
	var parts []string
	for _, problem := range p[:min(len(p), problemsInDetail)] {
		parts = append(parts, strings.TrimSpace(problem.Field+" "+problem.Message))
	}
	if more := len(p) - len(parts); more > 0 {
		parts = append(parts, fmt.Sprintf("and %d more", more))
	}
	return &Refusal{Code: Invalid, Detail: strings.Join(parts, "; "), Fields: p}
}

// InvalidField refuses a request for one bad field.
func InvalidField(field, format string, args ...any) error {
	var p Problems
	p.Add(field, format, args...)
	return p.Err()
}

func (p *Problems) text(field, value string, maxLength int) {
	switch {
	case len(value) > maxLength && utf8.RuneCountInString(value) > maxLength:
		p.Add(field, "must be at most %d characters long", maxLength)
	case !utf8.ValidString(value) || strings.ContainsRune(value, 0):
		p.Add(field, "must be UTF-8 text without NUL characters")
	}
}

// label checks an optional id or name.
func (p *Problems) label(field, value string) {
	if value != "" && strings.TrimSpace(value) == "" {
		p.Add(field, "must not be blank")
		return
	}
	p.text(field, value, maxIDLength)
}

// name checks a required id or name.
func (p *Problems) name(field, value string) {
	if value == "" {
		p.Add(field, "is required")
		return
	}
	p.label(field, value)
}

// reason checks a required reason.
func (p *Problems) reason(value string) {
	if p.text("reason", value, maxTextLength); strings.TrimSpace(value) == "" {
		p.Add("reason", "is required")
	}
}

func (p *Problems) limit(field string, value *int64) {
	if value != nil && (*value < 0 || *value > int64(MaxAmount)) {
		p.Add(field, "must be from 0 to 10^15; leave it out for no limit")
	}
}

func (p *Problems) metadata(pairs map[string]string) {
	if len(pairs) > maxMetadataPairs {
		p.Add("metadata", "must have at most %d pairs", maxMetadataPairs)
		return
	}
	for _, key := range slices.Sorted(maps.Keys(pairs)) {
		p.name("metadata key", key)
		p.text("metadata."+key, pairs[key], maxTextLength)
	}
}
