package domain

// A Role is a set of permissions that an API key holds.
type Role string

// The roles.
const (
	AdminRole    Role = "admin"
	BillingRole  Role = "billing"
	PartnerRole  Role = "partner"
	AuditorRole  Role = "auditor"
	CheckoutRole Role = "checkout" // a shop's server
)

// Options implements [Enum].
func (Role) Options() []string {
	return options(AdminRole, BillingRole, PartnerRole, AuditorRole, CheckoutRole)
}

// A Permission is something that some roles may do. The zero value is for
// admins only, so a use case that names no permission is not open to others.
type Permission int

// The permissions.
const (
	Administer Permission = iota
	ReadBusinessData
	ReadOfferings
	ReadSubscriptions // a partner sees its own only
	ReadEvents
	CreateSubscriptions
	OverridePrices
	RunBilling // write subscriptions, discounts, quotes and invoices
	CheckOut   // check codes, and place and release holds
	ReadHolds  // a checkout key sees its own only
)

// An Actor is who makes a request. Its ID is recorded with each event.
type Actor struct {
	ID      string
	Role    Role
	Partner string // set for PartnerRole
}

// May reports whether the actor's role holds a permission.
func (a Actor) May(p Permission) bool {
	billing, partner, auditor := a.Role == BillingRole, a.Role == PartnerRole, a.Role == AuditorRole
	if a.Role == AdminRole {
		return true
	}
	switch p {
	case ReadBusinessData:
		return billing || auditor
	case ReadOfferings, ReadSubscriptions:
		return billing || auditor || partner
	case ReadEvents:
		return auditor
	case CreateSubscriptions:
		return billing || partner
	case OverridePrices:
		return partner
	case RunBilling:
		return billing
	case CheckOut:
		return billing || a.Role == CheckoutRole
	case ReadHolds:
		return billing || auditor || a.Role == CheckoutRole
	case Administer:
	}
	return false
}

// Require refuses as Forbidden unless the actor holds a permission.
func (a Actor) Require(p Permission) error {
	if !a.May(p) {
		return Refuse(Forbidden, "a key with the role %q may not do this", a.Role)
	}
	return nil
}
