package httpapi

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"strconv"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/access"
)

const (
	jsonLines = "application/x-ndjson"

	// heldAnswer is how much of a batch's answer is gathered before any is sent.
	// Up to there, the Ledger-Position header covers the whole batch.
	heldAnswer = 4 << 20
)

func batchRoute() route {
	return route{
		method: http.MethodPost, path: "/v1/invoices/batch", id: "finalizeInvoices", needs: access.FinalizeInvoice,
		summary:   "Finalize a billing run: one invoice per line in, one invoice or problem per line out",
		bodyTypes: []string{jsonLines}, answerTypes: []string{jsonLines}, serve: finalizeBatch,
	}
}

func finalizeBatch(c *call) error {
	if _, err := queryOf[none](c); err != nil {
		return err
	}
	body, err := c.body(maxBulkBody)
	if err != nil {
		return err
	}
	digest := sha256.Sum256(body)
	run, err := c.service.BeginBillingRun(c.ctx, c.caller, hex.EncodeToString(digest[:]))
	if err != nil {
		return err
	}

	var unanswered []wire.FailedLine // where each invoice that has been read came from
	invoices := func(yield func(domain.InvoiceRequest, error) bool) {
		number := 0
		for line := range bytes.Lines(bytes.TrimPrefix(body, []byte(wire.BOM))) {
			if number++; len(bytes.TrimSpace(line)) == 0 {
				continue
			}
			request, err := decodeLine(line)
			unanswered = append(unanswered, wire.FailedLine{Line: number, ID: request.ID})
			if !yield(request, err) {
				return
			}
		}
	}

	var out bytes.Buffer
	send := func() error {
		if c.status == 0 {
			c.begin(http.StatusOK, run.Outcome, jsonLines)
		}
		_, err := out.WriteTo(c)
		return err
	}
	for answer, err := range run.Finalize(c.ctx, invoices) {
		source := unanswered[0]
		unanswered, run.Position = unanswered[1:], max(run.Position, answer.Position)
		if err != nil {
			source.Error = wire.ErrorOf(err)
			err = wire.Encode(&out, source)
		} else {
			err = wire.Encode(&out, wire.InvoiceOf(answer.Value))
		}
		if err == nil && out.Len() >= heldAnswer {
			err = send()
		}
		if err = cmp.Or(err, c.ctx.Err()); err != nil {
			return err
		}
	}
	if c.status != 0 {
		c.w.Header().Set(http.TrailerPrefix+"Ledger-Position", strconv.FormatInt(run.Position, 10))
	}
	return send()
}

func decodeLine(line []byte) (domain.InvoiceRequest, error) {
	if len(line) > maxBody {
		return domain.InvoiceRequest{}, domain.Refuse(domain.TooLarge, "this line is over the limit of %d MiB for one invoice", maxBody>>20)
	}
	return wire.Decode[domain.InvoiceRequest](line)
}
