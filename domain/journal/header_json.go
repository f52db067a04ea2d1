package journal

import (
	"bytes"
	"errors"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"
)

// encode returns exactly what json.Marshal would. It is written out because the
// writer does it for every event, and reflection takes several times as long.
func (h *Header) encode() (_ []byte, err error) {
	var scratch [512]byte
	quote := func(b []byte, text string) []byte {
		b, invalid := jsontext.AppendQuote(b, text)
		if invalid != nil {
			err = invalid
		}
		return b
	}
	b := strconv.AppendInt(append(scratch[:0], `{"position":`...), h.Position, 10)
	b = append(append(b, `,"id":"`...), h.ID.String()...)
	b = quote(append(b, `","type":`...), string(h.Type))
	b = strconv.AppendInt(append(b, `,"version":`...), int64(h.Version), 10)
	b, badTime := h.At.AppendText(append(b, `,"at":"`...))
	b = quote(append(b, `","actor":`...), h.Actor)
	if h.RequestID != "" {
		b = quote(append(b, `,"request_id":`...), h.RequestID)
	}
	b = append(b, `,"subjects":[`...)
	for i, subject := range h.Subjects {
		if i > 0 {
			b = append(b, ',')
		}
		b = quote(b, subject)
	}
	b = append(b, ']')
	if r := h.Receipt; r != nil {
		b = quote(append(b, `,"idempotency":{"key":`...), r.Key)
		if r.Part != 0 {
			b = strconv.AppendInt(append(b, `,"part":`...), int64(r.Part), 10)
		}
		b = quote(append(b, `,"request_hash":`...), r.RequestHash)
		b = append(quote(append(b, `,"resource":`...), r.Resource), '}')
	}
	b = append(strconv.AppendBool(append(b, `,"end":`...), h.End), '}')
	return bytes.Clone(b), errors.Join(err, badTime)
}
