package projections

import (
	"strings"

	"github.com/couponry/couponry/domain"
)

// looseCodes holds the active codes, by their loose key and id.
var looseCodes = newTable("loose_codes", asBytes(), rememberNone)

func (s *Snapshot) indexLoosely(code domain.PromotionCode) {
	if key := textKey(domain.LooseCodeKey(code.Code.String())) + code.ID; code.Active {
		looseCodes.put(s, key, nil)
	} else {
		looseCodes.delete(s, key)
	}
}

// CodesLike implements [domain.FullState].
func (s *Snapshot) CodesLike(typed string) (codes []domain.PromotionCode) {
	key := domain.LooseCodeKey(typed)
	if key == "" { // a code may be all hyphens, and a stray dash must not find it
		return nil
	}
	for id := range looseCodes.scan(s, span{prefix: textKey(key)}) {
		codes = append(codes, codeRows.value(s, id))
	}
	return codes
}

// Guessable reports whether more active codes fit a format than it can keep unguessable.
func (s *Snapshot) Guessable(format domain.CodeFormat) bool {
	left := format.Room()
	if left >= rowCounts.value(s, codeRows.name) {
		return false
	}
	pattern := format.Loose()
	prefix, _, _ := strings.Cut(string(pattern), "#")
	for key := range looseCodes.scan(s, span{prefix: prefix}) {
		if rest, _ := cutText(key); pattern.Fits(prefix + rest) {
			if left--; left < 0 {
				return true
			}
		}
	}
	return false
}
