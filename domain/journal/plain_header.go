package journal

import (
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/couponry/couponry/domain"
)

// parsePlainHeader reads the usual header several times faster than a JSON
// decoder, which matters to a replay. The usual header is as [Seal] writes it,
// has no receipt, and has only texts that are ASCII without escapes. For any
// other it returns false, and the decoder must be asked.
func parsePlainHeader(encoded []byte) (h Header, plain bool) {
	in := plainReader{rest: string(encoded)}
	h.Position = in.number(`{"position":`)
	id, idErr := uuid.Parse(in.text(`,"id":"`))
	h.ID, h.Type = id, domain.EventType(in.text(`,"type":"`))
	h.Version = int(in.number(`,"version":`))
	at := in.text(`,"at":"`)
	h.Actor = in.text(`,"actor":"`)
	if strings.HasPrefix(in.rest, `,"request_id":"`) {
		h.RequestID = in.text(`,"request_id":"`)
	}
	h.Subjects = append(make([]string, 0, 5), in.text(`,"subjects":["`))
	for !in.failed && strings.HasPrefix(in.rest, `,"`) {
		h.Subjects = append(h.Subjects, in.text(`,"`))
	}
	h.End = in.rest == `],"end":true}`

	// Package time accepts an hour of one digit and a comma before the fraction, and the decoder does not.
	strict := len(at) > 19 && at[13] == ':' && at[19] != ',' && at[len(at)-1] == 'Z'
	plain = !in.failed && (h.End || in.rest == `],"end":false}`) && idErr == nil && strict && h.At.UnmarshalText([]byte(at)) == nil
	return h, plain
}

type plainReader struct {
	rest   string
	failed bool
}

func (in *plainReader) skip(prefix string) {
	rest, found := strings.CutPrefix(in.rest, prefix)
	in.rest, in.failed = rest, in.failed || !found
}

// number reads a prefix and then a positive number that a comma follows.
func (in *plainReader) number(prefix string) int64 {
	in.skip(prefix)
	digits := in.rest[:max(0, strings.IndexByte(in.rest, ','))]
	n, err := strconv.ParseInt(digits, 10, strconv.IntSize)
	in.rest, in.failed = in.rest[len(digits):], in.failed || err != nil || digits[0] < '1'
	return n
}

// text reads a prefix, which ends with the opening quote, and then a text and its closing quote.
func (in *plainReader) text(prefix string) string {
	in.skip(prefix)
	for i := range len(in.rest) {
		if c := in.rest[i]; c == '"' {
			text := in.rest[:i]
			in.rest = in.rest[i+1:]
			return text
		} else if c < ' ' || c > '~' || c == '\\' {
			break
		}
	}
	in.failed = true
	return ""
}
