package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// The first release wrote this ledger with the zone files of 2025, in which Vancouver's winter is at UTC-8.
const vancouverExport = "testdata/vancouver-2025b.jsonl"

func TestALedgerVerifiesAfterItsZoneHasChanged(t *testing.T) {
	t.Parallel()
	succeeds(t, "verify", "--file", vancouverExport)

	lines := linesOf(t, vancouverExport)
	neverInForce := lines.edited(t, lines.find(t, "discount.applied", ""), `T08:00:00Z`, `T09:00:00Z`)
	failsWith(t, "/ends_at", "verify", "--file", neverInForce.rechained().saved(t))
}

func TestTheMachinesZoneFilesAreNotRead(t *testing.T) {
	t.Parallel()
	// A zone file with no transitions and one offset, of 9 hours.
	wrongZone := slices.Concat([]byte("TZif"), make([]byte, 32), []byte{0, 0, 0, 1, 0, 0, 0, 4, 0, 0, 0x7e, 0x90, 0, 0}, []byte("JST\x00"))
	zones := t.TempDir()
	mustDo(t, os.Mkdir(filepath.Join(zones, "Europe"), 0o700))
	mustDo(t, os.WriteFile(filepath.Join(zones, "Europe", "Berlin"), wrongZone, 0o600))

	p := newProcess(t)
	p.env = append(slices.Clone(p.env), "ZONEINFO="+zones)
	p.start()
	p.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	p.OK("POST /v1/coupons", `{"name": "c", "reference": "C", "activate": true, "discount": {"type": "percent", "percent": "1"}, "duration": {"type": "period", "count": 1, "unit": "month"}}`)
	if ends := p.OK("POST /v1/customers/c/discounts", `{"coupon": "C", "starts_at": "2999-01-10"}`).Get("ends_at").Str; ends != "2999-02-09T23:00:00Z" {
		t.Errorf("the discount ends at %s, which is not midnight in Berlin", ends)
	}
	succeeds(t, "verify", "--data", p.data)
}
