package timezones

import (
	"testing"
	"time"
)

func TestEveryZoneOfEveryEditionLoads(t *testing.T) {
	for _, edition := range editions() {
		for _, file := range edition.File {
			if !Has(file.Name) || len(Load(file.Name)) == 0 {
				t.Errorf("%s is missing from the newest edition, so a ledger in that zone could not keep it", file.Name)
			}
		}
	}
}

func TestAChangedZoneKeepsItsEarlierRules(t *testing.T) {
	var offsets []int
	for _, version := range Load("America/Vancouver") {
		_, offset := time.Date(2027, time.January, 15, 0, 0, 0, 0, version).Zone()
		offsets = append(offsets, offset/3600)
	}
	if len(offsets) < 2 || offsets[0] != -7 || offsets[len(offsets)-1] != -8 {
		t.Errorf("the offsets in January 2027, newest first, are %v; want -7 first and -8 last", offsets)
	}
}
