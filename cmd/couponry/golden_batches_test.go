package main

import (
	"testing"
	"time"
)

func TestABatchOfTheFirstGoldenLedgerCanBeDeactivated(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	succeeds(t, "restore", "--data", data, goldenExport)
	t.Run("deactivating", func(t *testing.T) {
		api, _ := serveAt(t, data, func() time.Time { return goldenNow })
		batch := api.OK("GET /v1/coupons/TEN/code-batches", "").Get("data.0.id").Str
		if got := api.OK("POST /v1/code-batches/"+batch+"/deactivate", "").Get("[count,active]").Raw; got != "[3,0]" {
			t.Errorf("the batch's count and active codes are %s", got)
		}
	})
	succeeds(t, "verify", "--data", data)
}
