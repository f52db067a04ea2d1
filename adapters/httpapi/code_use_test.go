package httpapi_test

import (
	"fmt"
	"strings"
	"testing"
)

func TestCodesAreFilteredByTheirUse(t *testing.T) {
	admin := asAdmin(t)
	admin.OK(importInto+"TEN&column=text%3Dcode&column=left%3Dmax_attachments", "text,left\nFULL,1\nPART,2\nFRESH,1\nOPEN,\nSPENT,0\nHELD,1\n")
	for i, code := range []string{"FULL", "PART"} {
		admin.OK(fmt.Sprintf("POST /v1/customers/c%d/discounts", i), `{"code": "`+code+`"}`)
	}
	admin.OK("POST /v1/holds", `{"code": "HELD", "customer_id": "h", `+oneLine+`}`)
	batch := admin.OK("GET /v1/promotion-codes/FULL", "").Get("batch_id").Str
	for query, want := range map[string]string{
		"use=used_up":                                  `["FULL","SPENT"]`,
		"use=never_used&coupon=TEN":                    `["FRESH","HELD","OPEN"]`,
		"use=used_up&newest_first=true&batch=" + batch: `["SPENT","FULL"]`,
		"use=never_used&limit=2":                       `["FRESH","HELD"]`,
	} {
		if got := admin.OK("GET /v1/promotion-codes?"+query, "").Get("data.#.code").Raw; got != want {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
	admin.Refused(422, "invalid", "GET /v1/promotion-codes?use=sometimes", "")
}

func TestAFilteredPageOfCodesReadsABoundedNumberAndMissesNone(t *testing.T) {
	admin := asAdmin(t)
	var file strings.Builder
	file.WriteString("code,max_attachments\n")
	for i := range 20_000 {
		fmt.Fprintf(&file, "CODE%d,1\n", i)
	}
	admin.Refused(422, "invalid", importInto+"TEN", file.String()+"code0,1\n") // it repeats a row that was checked long before
	admin.OK(importInto+"TEN", file.String()+"LAST,0\n")
	first := admin.OK("GET /v1/promotion-codes?coupon=TEN&use=used_up", "")
	second := admin.OK("GET /v1/promotion-codes?coupon=TEN&use=used_up&after="+first.Get("next").Str, "")
	if got := first.Get("data").Raw + second.Get("[data.#.code,next]").Raw; got != `[][["LAST"],null]` {
		t.Errorf("got %s", got)
	}
}
