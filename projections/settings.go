package projections

import "github.com/couponry/couponry/domain"

const settingsID = "ledger"

var settingsRows = newTable("settings", asJSON[domain.Settings](), rememberFew)

func (s *Snapshot) foldSettings(event domain.Event) {
	if e, ok := event.(domain.SettingsUpdated); ok {
		settingsRows.put(s, settingsID, e.Settings)
	}
}

// Settings implements [domain.State].
func (s *Snapshot) Settings() domain.Settings {
	if settings, found := settingsRows.get(s, settingsID); found {
		return settings
	}
	return domain.DefaultSettings()
}
