package domain

import (
	"maps"
	"slices"

	"github.com/couponry/couponry/domain/internal/phrase"
	"github.com/couponry/couponry/domain/internal/request"
)

func (s SubscriptionSettings) attributes() Attributes {
	if s.Attributes == nil {
		return nil
	}
	return *s.Attributes
}

func (s *SubscriptionSettings) setAttributes(attributes Attributes) {
	if s.Attributes = nil; len(attributes) > 0 {
		s.Attributes = &attributes
	}
}

func (r SubscriptionPatch) attributesAfter(old Attributes) Attributes {
	changes := Patch[map[string]*string]{Given: r.Attributes.Given}
	if r.Attributes.Value != nil {
		changes.Value = *r.Attributes.Value
	}
	return request.Merged(old, changes)
}

// attributesInWords is a sentence to follow another, or "" if there are no attributes.
func attributesInWords(attributes Attributes) string {
	if len(attributes) == 0 {
		return ""
	}
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		pairs = append(pairs, name+" “"+attributes[name]+"”")
	}
	return " Its attributes are " + phrase.Series(pairs, "and") + "."
}
