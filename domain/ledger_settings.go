package domain

import "cmp"

// Stacking says how several coupons combine on one invoice.
type Stacking string

// The stacking modes.
const (
	Compound     Stacking = "compound"      // each applies to what the one before left
	MostSpecific Stacking = "most_specific" // one coupon per invoice
)

// Options implements [Enum].
func (Stacking) Options() []string { return options(Compound, MostSpecific) }

// Settings hold for a whole ledger.
type Settings struct {
	Stacking Stacking `json:"stacking"`
	TimeZone Zone     `json:"time_zone"`
}

// DefaultSettings are those of a new ledger.
func DefaultSettings() Settings { return Settings{Stacking: Compound} }

// SettingsUpdated records the settings after an edit.
type SettingsUpdated struct{ Settings }

// Type implements [Event].
func (SettingsUpdated) Type() EventType { return TypeSettingsUpdated }

// Subjects implements [Event].
func (SettingsUpdated) Subjects() []Subject { return []Subject{{KindSettings, "settings"}} }

// A SettingsPatch edits the settings. A cleared one returns to its default.
type SettingsPatch struct {
	Stacking Patch[Stacking] `json:"stacking,omitzero"`
	TimeZone Patch[Zone]     `json:"time_zone,omitzero"`
}

// Validate names every bad field.
func (r SettingsPatch) Validate() error {
	var p Problems
	CheckOption(&p, "stacking", r.Stacking.Value)
	return p.Err()
}

// EditSettings changes the settings for what comes next. Windows already
// worked out and invoices already priced stay as they are.
func EditSettings(s State, r SettingsPatch) (Decision, error) {
	old := s.Settings()
	return decided("settings", SettingsUpdated{Settings{
		Stacking: cmp.Or(r.Stacking.or(old.Stacking), Compound),
		TimeZone: r.TimeZone.or(old.TimeZone),
	}})
}
