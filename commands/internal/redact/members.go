package redact

import (
	"regexp"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
)

// A kind says what a string is, and so how it may be changed.
type kind int

const (
	// fixed is what Couponry wrote itself: an option, a time, a figure or an id that it made.
	fixed kind = iota
	customerID
	// identifier is any other id or name that a caller chose.
	identifier
	prose
	// attribute is the value of one, which rules compare in any letter case.
	attribute
	// label and code name what many customers share, such as a plan. Changing one changes what callers must send.
	label
	code
)

// maxLength is the most characters that the rules accept in a string of the kind that had some length.
func (k kind) maxLength(had int) int {
	switch k {
	case prose:
		if had <= 1000 { // it may be the reason for a void
			return 1000
		}
		return 2000
	case code:
		return 64
	default:
		return 255
	}
}

// memberKinds has every member of an event's data whose text a caller chose. A test finds any that is missing.
var memberKinds = byMember(map[kind]string{
	customerID: "customer_id payer_id from_customer_id",
	identifier: "id name subscription_id subscription_ids addon_id invoice_id credit_note_id line_id offering_id source_id " +
		"replaces replaced_by prorated_by superseded_on by made_by",
	prose: "description reason",
	label: "plan plans subscription_plan product products category categories component components partner reference coupon coupon_code",
	code:  "code",
})

// keyedByCallers gives the kind of the values of each object whose keys a caller chose. The keys are identifiers.
var keyedByCallers = map[string]kind{"metadata": prose, "attributes": attribute, "attributes_read": attribute, "billing_periods": fixed}

func byMember(lists map[kind]string) map[string]kind {
	kinds := map[string]kind{}
	for k, list := range lists {
		for member := range strings.FieldsSeq(list) {
			kinds[member] = k
		}
	}
	return kinds
}

// kindInEvent returns the kind of a string in an event's data, and the member to count it under.
func kindInEvent(eventType domain.EventType, s jsonString) (_ kind, member string) {
	for i, name := range s.path {
		if values, keyed := keyedByCallers[name]; keyed {
			switch {
			case i+1 == len(s.path): // a key
				return identifier, name
			case s.isName:
				return fixed, name
			}
			return values, name
		}
	}
	if s.isName {
		return fixed, ""
	}
	member = s.member()
	switch {
	case member == "reason" && (len(s.path) > 1 || endsDiscount(eventType)),
		member == "name" && s.text == "Goodwill",
		member == "made_by" && isBuiltInActor(s.text):
		return fixed, member
	}
	return memberKinds[member], member
}

// endsDiscount reports whether an event's reason is one of Couponry's own, such as used_up.
func endsDiscount(t domain.EventType) bool {
	return strings.HasPrefix(string(t), "discount.") && t != domain.TypeDiscountApplied
}

func isBuiltInActor(id string) bool {
	return slices.Contains([]string{"admin", usecase.SystemActor, "broker", "stripe"}, id)
}

var (
	// generated matches the ids and references that Couponry makes. A short text can occur in one by chance.
	generated = regexp.MustCompile(`^(?:(?:addon|cpn|dsc|hold|key|off|person|promo|rdm|sub|whk)_[0-9a-f]{32}|(?i:(?:C|GOODWILL)-[0-9A-F]{12}))$`)
	// timeOrUUID matches those values of a slot.
	timeOrUUID = regexp.MustCompile(`^(?:\d{4}-\d\d-\d\d(?:T[\d:.+Z-]+)?|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})$`)
	// fieldName matches the name of a member, as opposed to a key that is an id.
	fieldName = regexp.MustCompile(`^[a-z_]+$`)
)

// kindInSlot returns the kind of a string in a slot. Slots hold people's names, the ids of Stripe's
// objects, and the errors of failed deliveries, which may quote anything.
func kindInSlot(s jsonString) kind {
	switch member := s.member(); {
	case s.isName && fieldName.MatchString(s.text), timeOrUUID.MatchString(s.text):
		return fixed
	case s.isName:
		return identifier
	case member == "customer", member == "customer_id":
		return customerID
	case slices.Contains([]string{"type", "kind", "role", "status", "remedy", "currency", "positions", "session_stamp", "tag"}, member):
		return fixed
	}
	return prose
}
