package projections

import "github.com/couponry/couponry/domain"

var offeringRows = newListedTable("offerings", asJSON[domain.Offering](), rememberFew)

func (s *Snapshot) foldOfferings(event domain.Event) {
	switch e := event.(type) {
	case domain.OfferingCreated:
		offeringRows.add(s, e.ID, e.Offering)
	case domain.OfferingUpdated:
		offeringRows.put(s, e.ID, e.Offering)
	}
}

// Offering implements [domain.State].
func (s *Snapshot) Offering(id string) (domain.Offering, bool) { return offeringRows.get(s, id) }

// Offerings lists the offerings.
func (s *Snapshot) Offerings(p Paging) (Page[domain.Offering], error) {
	return list(offeringRows.inOrder(s), p, asIs)
}
