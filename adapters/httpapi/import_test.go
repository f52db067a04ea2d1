package httpapi_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/projections"
)

const (
	importInto = "POST /v1/promotion-codes/import?coupon="
	fifthOff   = `"discount": {"type": "percent", "percent": 20}`
)

func (a pastAPI) imports(query, file string, status int, counts string, headers ...string) {
	a.T.Helper()
	answer := a.Do(importInto+query, file, headers...)
	if got := answer.Get("[created,existing,differing]").Raw; answer.Status != status || got != counts {
		a.T.Fatalf("got %d %s, want %d with created, existing and differing %s", answer.Status, answer.Body, status, counts)
	}
}

func TestImportKeepsEachRowsLimitsInTheLedgersZone(t *testing.T) {
	api := newPastAPI(t)
	api.coupon("A", fifthOff)
	api.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	const file = "code,max_attachments,customer_id,starts_at,expires_at\n007,2,cus_1,2027-07-01 09:30,03/08/2027\nOPEN\n"

	api.imports("a&date_order=day-first&dry_run=true", file, http.StatusOK, "[2,0,0]")
	api.expect("/v1/promotion-codes", "data.#.code")
	api.imports("a&date_order=day-first", file, http.StatusCreated, "[2,0,0]")
	api.expect("/v1/promotion-codes/007", "[max_attachments,customer_id,starts_at,expires_at]", "2", "cus_1", "2027-07-01T07:30:00Z", "2027-08-03T22:00:00Z")
	api.expect("/v1/promotion-codes/open", "[max_attachments,customer_id,starts_at,expires_at]", "", "", "", "")
	api.OK("POST /v1/customers/cus_1/discounts", `{"code": "open"}`)
}

func TestAnExportIsPickedFromAndLimitedByTheQuery(t *testing.T) {
	api := newPastAPI(t)
	api.coupon("A", fifthOff)
	const file = "code,coupon,max_redemptions,times_redeemed\nPART,spring,5,3\nOPEN,spring,,1\nSPENT,spring,1,1\nOTHER,staff,,0\n"
	api.Refused(422, "invalid", importInto+"A", file)
	api.imports("A&where=coupon=spring&max_attachments=4", file, http.StatusCreated, "[3,0,0]")
	api.imports("A&where=coupon=spring&max_attachments=4", file, http.StatusOK, "[0,3,0]")
	for code, left := range map[string]string{"PART": "2", "OPEN": "3", "SPENT": "0"} {
		api.expect("/v1/promotion-codes/"+code, "[max_attachments]", left)
	}
}

func TestADownloadOfAUsedCodeDoesNotDifferFromIt(t *testing.T) {
	api := newPastAPI(t)
	api.coupon("A", fifthOff)
	api.OK("POST /v1/promotion-codes", `{"coupon": "A", "code": "PART", "max_attachments": 3}`)
	api.imports("A", "code,max_attachments,attachments,redemptions\nPART,3,2,7", http.StatusOK, "[0,1,0]")
	api.imports("A", "code,max_attachments,attachments,redemptions\nPART,4,2,7", http.StatusOK, "[0,1,1]")
}

func TestImportingAgainAddsNothing(t *testing.T) {
	api := newPastAPI(t)
	api.coupon("A", fifthOff)
	api.coupon("B", fifthOff)
	const file = "KEPT\nSTOPPED\nEDITED\nMOVED\n"
	api.imports("A", file, http.StatusCreated, "[4,0,0]", "Idempotency-Key", "k")
	api.OK("POST /v1/promotion-codes/STOPPED/deactivate", "")
	api.OK("PATCH /v1/promotion-codes/EDITED", `{"max_attachments": 1}`)
	api.OK("POST /v1/promotion-codes/MOVED/deactivate", "")
	api.imports("B", "MOVED", http.StatusCreated, "[1,0,0]")
	api.imports("A", file, http.StatusOK, "[0,4,1]")
	api.OK("POST /v1/promotion-codes/MOVED/deactivate", "")
	api.imports("A", strings.ToLower(file), http.StatusOK, "[0,4,1]")

	api.imports("A", file, http.StatusCreated, "[4,0,1]", "Idempotency-Key", "k")
	api.Refused(409, "idempotency_conflict", importInto+"A", "OTHER", "Idempotency-Key", "k")
	api.expect("/v1/promotion-codes?coupon=A", "data.#.active", "true", "false", "true", "false")
}

func TestImportNamesEveryBadRowAndWritesNothing(t *testing.T) {
	api := newPastAPI(t)
	api.coupon("A", fifthOff+`, "limits": {"attachments": 10}`)
	api.coupon("B", fifthOff)
	api.imports("B", "TAKEN", http.StatusCreated, "[1,0,0]")
	file := "code,max_attachments,starts_at,expires_at\n"
	for i := range 600 {
		file += fmt.Sprintf("GOOD%d\n", i)
	}
	file += "taken\ngood0\nWIDE,11\nx\nBACKWARDS,,2027-05-02,2027-04-01\nDOUBT,,03/04/2027\n"

	refusal := api.Refused(422, "invalid", importInto+"A", file)
	want := `["row 602: code","row 603: code","row 604: max_attachments","row 605: code","row 606: expires_at","row 607: starts_at"]`
	if got := refusal.Get("errors.#.field").Raw; got != want || !strings.Contains(refusal.Body, "taken by the coupon B") || !strings.Contains(refusal.Body, "repeats row 2") {
		t.Errorf("got %s", refusal.Body)
	}
	api.Refused(422, "invalid", importInto+"A", "code\n")
	api.Refused(422, "invalid", importInto, "ABC")
	api.Refused(404, "not_found", importInto+"C", "ABC")
	api.Refused(413, "too_large", importInto+"A", strings.Repeat("\n", 32<<20+1))
	api.As(api.OK("POST /v1/api-keys", `{"name": "b", "role": "billing"}`).Get("key").String()).Refused(403, "forbidden", importInto+"A", "ABC")
	api.expect("/v1/promotion-codes?coupon=A", "data.#.code")
}

func TestADownloadOfCodesImportsAsItWas(t *testing.T) {
	api := newPastAPI(t)
	api.coupon("A", fifthOff)
	api.OK("POST /v1/promotion-codes", `{"coupon": "A", "code": "-10OFF", "customer_id": "=1+1", "max_attachments": 3, "expires_at": "2027-04-17"}`)
	api.OK("POST /v1/promotion-codes", `{"coupon": "A", "code": "STOPPED"}`)
	api.OK("POST /v1/promotion-codes/STOPPED/deactivate", "")
	var page projections.Page[projections.CodeDetails]
	var download bytes.Buffer
	if err := json.Unmarshal([]byte(api.OK("GET /v1/promotion-codes", "").Body), &page); err != nil {
		t.Fatal(err)
	}
	if err := wire.WriteCSV(&download, wire.CodeColumns(), page, nil); err != nil {
		t.Fatal(err)
	}
	api.imports("A", download.String(), http.StatusOK, "[0,1,0]")

	api.OK("DELETE /v1/coupons/A", "")
	api.coupon("B", fifthOff)
	api.imports("B", download.String(), http.StatusCreated, "[1,0,0]")
	api.expect("/v1/promotion-codes/-10off", "[code,customer_id,max_attachments,expires_at]", "-10OFF", "=1+1", "3", "2027-04-18T00:00:00Z")
}
