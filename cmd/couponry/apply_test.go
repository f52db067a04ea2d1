package main

import (
	"strings"
	"testing"
)

func (p *process) apply(t *testing.T, file string, flags ...string) result {
	t.Helper()
	return piped(t, file, testSecrets, append([]string{"apply", "-", "--data", p.data}, flags...)...)
}

func (p *process) exportCoupons(t *testing.T) string {
	t.Helper()
	got := couponry(t, "coupons", "export", "--data", p.data)
	got.wantEnd(t, 0)
	return got.stdout
}

func (p *process) ledgerPosition() string {
	return p.OK("GET /readyz", "").Header.Get("Ledger-Position")
}

func TestAnExportOfCouponsRecordsNothingAndRebuildsAnEmptyLedger(t *testing.T) {
	t.Parallel()
	source, empty := serve(t), serve(t)
	for _, p := range []*process{source, empty} {
		p.OK("PATCH /v1/settings", `{"time_zone": "America/Santiago"}`)
	}
	file := string(fileBytes(t, "testdata/coupons.yaml"))
	source.apply(t, file).wantEnd(t, 0)
	source.apply(t, file, "--dry-run", "--prune").wantEnd(t, 0)
	if got := source.OK("GET /v1/coupons/NO", "").Get("[discount.percent,expires_at,metadata.ticket,conditions.attributes.country]").Raw; got != `["12.5","2027-04-01T03:00:00Z","007",["NO","SE"]]` {
		t.Errorf("the coupon has %s", got)
	}

	// What people and programs do beside the file.
	source.OK("POST /v1/coupons", `{"name": "No reference", "discount": {"type": "percent", "percent": 5}, "duration": {"type": "once"}, "limits": {"budget": {}}}`)
	source.OK("POST /v1/promotion-codes/generate", `{"coupon": "price", "format": "GEN-######", "count": 3}`)
	source.OK("POST /v1/promotion-codes/import?coupon=price", "code\nIMPORTED\n")
	source.OK("POST /v1/customers/c/goodwill", `{"reason": "an outage", "discount": {"type": "percent", "percent": 5}}`)
	source.OK("POST /v1/promotion-codes", `{"coupon": "price", "code": "LOOSE", "max_attachments": 50, "starts_at": "2020-01-01", "expires_at": "2099-01-01"}`)
	source.OK("POST /v1/promotion-codes", `{"coupon": "price", "code": "PAST", "starts_at": "2020-01-01", "expires_at": "2020-02-01"}`)
	source.OK("POST /v1/promotion-codes/LOCKED/deactivate", "")
	source.OK("POST /v1/promotion-codes", `{"coupon": "price", "code": "locked", "max_attachments": 1}`)
	source.OK("POST /v1/customers/c/discounts", `{"code": "LOCKED"}`)
	source.OK("PATCH /v1/coupons/price", `{"limits": {"attachments": 10}, "starts_at": "2021-01-01", "expires_at": "2090-01-01"}`)

	export := source.exportCoupons(t)
	for _, absent := range []string{"GEN-", "IMPORTED", "GOODWILL", "cpn_", "promo_", "counts"} {
		if strings.Contains(export, absent) {
			t.Errorf("the export has %s:\n%s", absent, export)
		}
	}
	if got := source.apply(t, export, "--prune", "--reactivate"); got.exit != 0 || got.stdout != "nothing to change\n" {
		t.Errorf("applying the export gave %+v", got)
	}
	empty.apply(t, export).wantEnd(t, 0)
	if again := empty.exportCoupons(t); again != export {
		t.Errorf("the copy exports\n%s\nand its source\n%s", again, export)
	}
	for _, reference := range []string{"NO", "gift", "per-seat", "usage", "price", "seats", "tiers", "ramp"} {
		const fields = "[terms_digest,status,name,description,limits,new_customers_only,starts_at,expires_at]"
		if want, got := source.OK("GET /v1/coupons/"+reference, "").Get(fields).Raw, empty.OK("GET /v1/coupons/"+reference, "").Get(fields).Raw; got != want {
			t.Errorf("the copy of %s has %s, want %s", reference, got, want)
		}
	}
	couponry(t, "verify", "--data", empty.data).wantEnd(t, 0)
}

const springFile = `coupons:
  - reference: SPRING
    name: Spring
    status: active
    discount: {type: percent, percent: 25}
    duration: {type: forever}
    limits: {attachments: 500}
    codes: [SPRING25]
`

func TestApplyPrintsItsPlanAndADryRunOnlyThat(t *testing.T) {
	t.Parallel()
	p := serve(t)
	p.apply(t, springFile).wantEnd(t, 0)
	before := p.ledgerPosition()
	edited := strings.NewReplacer("name: Spring", `name: "Spring\n\e[2J\u202E"`, "limits: {attachments: 500}", `metadata: {"a\nb": c}`, "SPRING25", "SPRING26").Replace(springFile)
	got := p.apply(t, edited, "--dry-run")
	const want = `change coupon SPRING
    limits.attachments: 500 -> (none)
    metadata."a\nb": (none) -> "c"
    name: "Spring" -> "Spring\n\u001b[2J\u202e"
create code SPRING26 of SPRING
    active: true
note: code SPRING25 of SPRING is not in the file, and is left alone; --prune deactivates it
1 to create, 1 to change, 0 to prune; dry run, nothing was written
`
	if got.stdout != want || got.stderr != "" || got.exit != 2 || p.ledgerPosition() != before {
		t.Errorf("got %+v", got)
	}
}

func TestApplyNamesTheLinesOfABadFileAndWritesNothing(t *testing.T) {
	t.Parallel()
	p := serve(t)
	p.apply(t, springFile).wantEnd(t, 0)
	before := p.ledgerPosition()
	const other = "  - reference: OTHER\n    name: Other\n    discount: {type: percent, percent: 5}\n    duration: {type: once}\n"
	for want, file := range map[string]string{
		`line 5: discount.percent cannot change from "25" to "30" (terms_frozen)`: strings.Replace(springFile, "percent: 25", "percent: 30", 1) + other,
		"line 13: limts is not a known field":                                     springFile + other + "    limts: {}\n",
		`line 9: reference "spring" repeats that of the entry in line 2`:          springFile + strings.Replace(other, "OTHER", "spring", 1),
		"line 7: code is refused as code_taken":                                   "coupons:\n" + other + "    codes:\n      - SPRING25\n",
	} {
		p.apply(t, file).wantEnd(t, 1, want, "nothing was written")
	}
	if after := p.ledgerPosition(); after != before {
		t.Errorf("the ledger went from %s to %s", before, after)
	}
}
