package projections

import (
	"strings"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

var (
	batchRows       = newListedTable("code_batches", asPacked[CodeBatch](), rememberFew)
	batchesByCoupon = batchRows.index("coupon", func(b CodeBatch) string { return b.CouponID })
	codesByBatch    = codeRows.index("batch", func(c domain.PromotionCode) string { return c.BatchID })
	// batchParts holds the latest part that each request id, and each idempotency key, has recorded for a coupon.
	batchParts = newTable("code_batch_parts", asPacked[batchPart](), rememberNone)
)

// longestPause is the most time between two parts of one request. It keeps apart
// the batches of a caller who sends the same request id every time.
const longestPause = time.Minute

type batchPart struct {
	BatchID string
	At      time.Time
}

// A CodeBatch is the promotion codes that one generation or import made.
type CodeBatch struct {
	ID        string      `json:"id"`
	CouponID  string      `json:"coupon_id"`
	FirstCode domain.Code `json:"first_code"`
	Count     int64       `json:"count"`
	Active    int64       `json:"active" doc:"How many of its codes have not been deactivated."`
	CreatedAt time.Time   `json:"created_at"`
	CreatedBy string      `json:"created_by" doc:"The actor."`
}

// addToBatch counts some new codes into their batch, and returns its id. Events
// name no batch: the parts of one share a request id or an idempotency key.
func (s *Snapshot) addToBatch(entry *journal.Entry, e domain.CodesCreated) string {
	keys := []string{textKey(e.CouponID, entry.Actor, "request", entry.RequestID)}
	last := batchParts.value(s, keys[0])
	if entry.At.Sub(last.At) > longestPause {
		last = batchPart{}
	}
	if entry.Receipt != nil {
		if keys = append(keys, textKey(e.CouponID, entry.Actor, "key", entry.Receipt.Key)); last.BatchID == "" {
			last = batchParts.value(s, keys[1])
		}
	}
	batch, found := batchRows.get(s, last.BatchID)
	if first := e.Codes[0]; !found {
		id := "batch_" + strings.TrimPrefix(first.ID, "promo_")
		batch = CodeBatch{ID: id, CouponID: e.CouponID, FirstCode: first.Code, CreatedAt: e.CreatedAt, CreatedBy: entry.Actor}
	}
	batch.Count += int64(len(e.Codes))
	batch.Active += int64(len(e.Codes))
	batchRows.save(s, batch.ID, batch)
	for _, key := range keys {
		batchParts.put(s, key, batchPart{batch.ID, entry.At})
	}
	return batch.ID
}

func (s *Snapshot) switchCode(e domain.CodeSwitched) {
	before := codeRows.value(s, e.CodeID)
	s.putCode(before.Evolve(e))
	if before.BatchID != "" {
		batchRows.update(s, before.BatchID).Active += oneIf(e.Active) - oneIf(before.Active)
	}
}

func oneIf(holds bool) int64 {
	if holds {
		return 1
	}
	return 0
}

// CodeBatch finds a batch, or refuses as NotFound.
func (s *Snapshot) CodeBatch(id string) (CodeBatch, error) {
	batch, found := batchRows.get(s, id)
	if !found || couponRows.value(s, batch.CouponID).Status == domain.Deleted {
		return CodeBatch{}, domain.Missing("batch of codes", id)
	}
	return batch, nil
}

// CodeBatches lists a coupon's batches in the order made.
func (s *Snapshot) CodeBatches(couponID string, p Paging) (Page[CodeBatch], error) {
	return list(batchesByCoupon.under(s, couponID), p, asIs)
}

// CodesOfBatch lists a batch's codes in the order made.
func (s *Snapshot) CodesOfBatch(id string, p Paging) (Page[domain.PromotionCode], error) {
	return list(codesByBatch.under(s, id), p, asIs)
}
