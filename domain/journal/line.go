package journal

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/go-json-experiment/json"
)

const (
	dataMember = `,"data":`
	hashMember = `,"hash":"`
)

// AppendLine writes a record as one JSON object: its header, with "data" and then
// "hash" as its last members. They are spliced in, so the bytes that were hashed survive.
func (r Record) AppendLine(line []byte) []byte {
	line = append(line, r.Header[:len(r.Header)-1]...)
	line = append(append(line, dataMember...), r.Data...)
	return append(hex.AppendEncode(append(line, hashMember...), r.Hash[:]), `"}`...)
}

// ParseLine reads what [Record.AppendLine] wrote, without checking the chain.
// The record shares no memory with the line.
func ParseLine(line []byte) (r Record, _ error) {
	// Inside a string a quote is escaped, and no header has a member called data.
	header, rest, _ := bytes.Cut(line, []byte(dataMember))
	rest, closed := bytes.CutSuffix(rest, []byte(`"}`))
	digits := max(0, len(rest)-hex.EncodedLen(len(r.Hash)))
	data, hashed := bytes.CutSuffix(rest[:digits], []byte(hashMember))
	if !closed || !hashed || r.Hash.UnmarshalText(rest[digits:]) != nil {
		return Record{}, errors.New(`it does not end with "data" and "hash" as an export writes them, so it was cut short, edited or reformatted`)
	}
	r.Header, r.Data = append(bytes.Clone(header), '}'), bytes.Clone(data)
	var place struct {
		Position int64 `json:"position"`
	}
	if err := json.Unmarshal(r.Header, &place); err != nil {
		return Record{}, fmt.Errorf("reading the header: %w", err)
	}
	r.Position = place.Position
	return r, nil
}
