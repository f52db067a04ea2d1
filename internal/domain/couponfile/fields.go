package couponfile

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/couponry/couponry/domain"
)

// A FieldChange is one field of a coupon or a code, before and after.
type FieldChange struct {
	Field string `json:"field" doc:"Such as limits.attachments."`
	From  string `json:"from,omitzero" doc:"The value as JSON. Absent if the field is new."`
	To    string `json:"to,omitzero" doc:"The value as JSON. Absent if the field is cleared."`
}

// fields holds the JSON of each value in an object, by its path. A list is one value.
type fields map[string]string

var plainName = regexp.MustCompile(`^[\w-]+$`)

func fieldsOf[T domain.CouponRequest | domain.CodeLimitsRequest | domain.Terms](value T) fields {
	all := fields{}
	object, _ := json.Marshal(value, json.Deterministic(true), jsontext.AllowInvalidUTF8(true)) // these types always encode
	all.add("", object)
	return all
}

func (all fields) add(prefix string, object jsontext.Value) {
	var members map[string]jsontext.Value
	_ = json.Unmarshal(object, &members) // it was encoded just now
	for name, value := range members {
		if !plainName.MatchString(name) {
			name = strconv.Quote(name)
		}
		if value.Kind() == '{' {
			all.add(prefix+name+".", value)
		} else {
			all[prefix+name] = string(value)
		}
	}
}

// changesTo lists the fields that differ, in the order of their paths.
func (all fields) changesTo(next fields) (changes []FieldChange) {
	either := fields{}
	maps.Copy(either, all)
	maps.Copy(either, next)
	for _, path := range slices.Sorted(maps.Keys(either)) {
		if all[path] != next[path] {
			changes = append(changes, FieldChange{path, all[path], next[path]})
		}
	}
	return changes
}

// termChanges lists the terms that differ in meaning. The order of a list of names means nothing, and nor does spelling out a default.
func termChanges(old, next domain.Terms) []FieldChange {
	return slices.DeleteFunc(fieldsOf(old).changesTo(fieldsOf(next)), func(c FieldChange) bool {
		if c.Field == "discount.per" {
			return cmp.Or(old.Offer.Per, domain.PerMonth) == cmp.Or(next.Offer.Per, domain.PerMonth)
		}
		before, after := namesIn(c.From), namesIn(c.To)
		return before != nil && slices.Equal(before, after)
	})
}

// namesIn returns the different strings of a JSON list, sorted. It returns nil for any other value.
func namesIn(value string) (names []string) {
	if json.Unmarshal([]byte(value), &names) != nil {
		return nil
	}
	slices.Sort(names)
	return slices.Compact(names)
}
