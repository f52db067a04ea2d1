package domain

import (
	"math"
	"slices"
	"strings"
)

// A CodeFormat is the pattern of generated codes, in which each # is a random character.
type CodeFormat string

// Room is how many codes the format can have before a guess succeeds too often.
func (f CodeFormat) Room() int64 {
	possible := int64(1)
	for range strings.Count(string(f), "#") {
		if possible > math.MaxInt64/int64(len(codeAlphabet)) {
			break
		}
		possible *= int64(len(codeAlphabet))
	}
	return possible / sparseness
}

// Loose is the format that the [LooseCodeKey] of its codes has.
func (f CodeFormat) Loose() CodeFormat { return CodeFormat(LooseCodeKey(string(f))) }

// Fits reports whether the format could have generated a text.
func (f CodeFormat) Fits(text string) bool {
	return slices.EqualFunc([]rune(f), []rune(text), func(place, c rune) bool {
		return place == c || place == '#' && strings.ContainsRune(codeAlphabet, c)
	})
}
