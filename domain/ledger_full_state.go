package domain

import "time"

// FullState is a [State] with the look-ups that were added after the first
// release. They are kept apart so that a program's own State still compiles.
type FullState interface {
	State
	// UninvoicedWaivers lists the customer's subscriptions that needed no
	// checkout and have no invoice that stands.
	UninvoicedWaivers(customerID string) []Subscription
	// CountedPeriod returns a zero period for one that is not counted.
	CountedPeriod(id PeriodID) CountedPeriod
	// CountedPeriods lists those of a scope that end after a day, by their ends.
	CountedPeriods(scope PeriodScope, from Date) []CountedPeriod
	// CreditNote finds voided ones too.
	CreditNote(id string) (CreditNote, bool)
	Credited(invoiceID string) Credited
	// CodesLike lists the active codes that have the same [LooseCodeKey] as a text.
	CodesLike(typed string) []PromotionCode
	Hold(id string) (Hold, bool)
	// CustomerHolds lists a customer's holds on a coupon. It may leave out those that are over.
	CustomerHolds(couponID, customerID string) []Hold
	// SetAside is what holds keep at a time of a coupon or, if the origin names one, of its code.
	SetAside(of Origin, now time.Time) SetAside
	// Stopped reports whether a discount's coupon was stopped after it was attached. OpenDiscounts leaves those out.
	Stopped(discountID string) bool
	// UnrecordedCrossing returns the event for a crossing of a threshold, until that is recorded.
	UnrecordedCrossing(id CrossingID) (ThresholdReached, bool)
	// ClosedThrough is the last day that is closed, or 0.
	ClosedThrough() Date
	StatementTotals(days Days) map[Currency]StatementFigures
}

// Full returns a state as a FullState. If it is not one, the added look-ups find nothing.
func Full(s State) FullState {
	if full, ok := s.(FullState); ok {
		return full
	}
	return basicState{s}
}

type basicState struct{ State }

func (basicState) UninvoicedWaivers(string) []Subscription            { return nil }
func (basicState) CountedPeriod(PeriodID) CountedPeriod               { return CountedPeriod{} }
func (basicState) CountedPeriods(PeriodScope, Date) []CountedPeriod   { return nil }
func (basicState) CreditNote(string) (CreditNote, bool)               { return CreditNote{}, false }
func (basicState) Credited(string) Credited                           { return Credited{} }
func (basicState) CodesLike(string) []PromotionCode                   { return nil }
func (basicState) Hold(string) (Hold, bool)                           { return Hold{}, false }
func (basicState) CustomerHolds(string, string) []Hold                { return nil }
func (basicState) SetAside(Origin, time.Time) SetAside                { return SetAside{} }
func (basicState) ClosedThrough() Date                                { return 0 }
func (basicState) StatementTotals(Days) map[Currency]StatementFigures { return nil }
func (basicState) Stopped(string) bool                                { return false }

func (basicState) UnrecordedCrossing(CrossingID) (ThresholdReached, bool) {
	return ThresholdReached{}, false
}
