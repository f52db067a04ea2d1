package projections

import "github.com/couponry/couponry/domain"

const settingsID = "ledger"

var settingsSchema = []string{lookupTable("settings")}

type settingsView struct{ settings *table[domain.Settings] }

func (s *Snapshot) openSettings() {
	s.settings = newTable[domain.Settings](s, "settings", rememberFew)
}

func (s *Snapshot) foldSettings(event domain.Event) {
	if e, ok := event.(domain.SettingsUpdated); ok {
		s.settings.put(settingsID, e.Settings)
	}
}

// Settings implements [domain.State].
func (s *Snapshot) Settings() domain.Settings {
	if settings, found := s.settings.get(settingsID); found {
		return settings
	}
	return domain.DefaultSettings()
}
