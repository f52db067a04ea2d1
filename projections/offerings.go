package projections

import "github.com/couponry/couponry/domain"

var offeringSchema = []string{listedTable("offerings")}

type offeringView struct{ offerings *table[domain.Offering] }

func (s *Snapshot) openOfferings() {
	s.offerings = newTable[domain.Offering](s, "offerings", rememberFew)
}

func (s *Snapshot) foldOfferings(event domain.Event) {
	switch e := event.(type) {
	case domain.OfferingCreated:
		s.offerings.put(e.ID, e.Offering)
	case domain.OfferingUpdated:
		s.offerings.put(e.ID, e.Offering)
	}
}

// Offering implements [domain.State].
func (s *Snapshot) Offering(id string) (domain.Offering, bool) { return s.offerings.get(id) }

// Offerings lists the offerings.
func (s *Snapshot) Offerings(p Paging) (Page[domain.Offering], error) {
	return list(s.offerings, filter{}, p, asIs)
}
