package eventstoredb

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

const (
	// appendSizeOption is Couponry's own option in the URL. It repeats the server's setting, which a client cannot read.
	appendSizeOption = "maxAppendSize"
	// defaultAppendSize is the server's default.
	defaultAppendSize = 1 << 20
)

// cutAppendSize takes that option out of a URL, because the client would not know it.
func cutAppendSize(address string) (rest string, size int, _ error) {
	hosts := strings.LastIndex(address, "@") + 1
	before, query, _ := strings.Cut(address[hosts:], "?")
	options, _ := url.ParseQuery(query) // the client reports a malformed one
	if !options.Has(appendSizeOption) {
		return address, defaultAppendSize, nil
	}
	size, err := strconv.Atoi(options.Get(appendSizeOption))
	if err != nil || size < defaultAppendSize {
		return "", 0, fmt.Errorf("%s must be a number of bytes, from %d", appendSizeOption, defaultAppendSize)
	}
	options.Del(appendSizeOption)
	return strings.TrimSuffix(address[:hosts]+before+"?"+options.Encode(), "?"), size, nil
}

// MaxCorrectionBytes implements [commands.CorrectionLimiter].
func (s *Store) MaxCorrectionBytes() int { return s.maxAppendSize }

// checkSize refuses an append that the server would. Only a restore from another store can send one.
func (s *Store) checkSize(records []journal.Record) error {
	size := 0
	for _, record := range records {
		size += record.Size()
	}
	if size > s.maxAppendSize {
		return fmt.Errorf("%w: it has %d bytes; raise the server's maximum append size, and %s in the URL", commands.ErrTooLarge, size, appendSizeOption)
	}
	return nil
}
