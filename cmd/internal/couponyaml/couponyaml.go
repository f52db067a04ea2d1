// Package couponyaml reads a file of coupons from YAML or JSON, and writes one as YAML.
//
// YAML guesses a value's type from its spelling, so that 00731 is a number and NO may be false.
// This package never asks for that guess. The field says which type is wanted, and the text is read as that.
package couponyaml

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/adapters/plaintext"
)

// MaxSize is the size of the largest file, in bytes. It also bounds the text that a file's aliases stand for.
const MaxSize = 8 << 20

const (
	maxDepth   = 20
	maxAliases = 10_000
)

// A Document is a file that is well-formed YAML or JSON.
type Document struct{ root *yaml.Node }

// Parse reads a file in any Unicode encoding. It refuses one that is over a limit, before it expands any alias.
func Parse(r io.Reader) (Document, error) {
	text, err := io.ReadAll(io.LimitReader(plaintext.NewReader(r), MaxSize+1))
	switch {
	case err != nil:
		return Document{}, err
	case len(text) > MaxSize:
		return Document{}, fmt.Errorf("the file is over the limit of %d MiB; split it", MaxSize>>20)
	}
	text = bytes.TrimSuffix(text, []byte{0x1A}) // DOS marks the end of a file
	if err := checkText(text); err != nil {
		return Document{}, err
	}
	root, err := parse(text)
	if err != nil {
		return Document{}, err
	}
	if root.Kind != yaml.MappingNode {
		return Document{}, lineError(root.Line, "the file must have the field coupons at the top, with the list of coupons under it")
	}
	_, err = new(meter).measure(root, 1)
	return Document{root}, err
}

func checkText(text []byte) error {
	number := 0
	for line := range bytes.Lines(text) {
		if number++; !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return lineError(number, "this is not Unicode text; save the file as UTF-8")
		}
	}
	return nil
}

// parse tries JSON first, because the YAML library refuses some of JSON's escapes.
func parse(text []byte) (*yaml.Node, error) {
	if !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		return parseYAML(text)
	}
	root, err := parseJSON(text)
	if err != nil && !errors.Is(err, errTooDeep) {
		if root, notYAML := parseYAML(text); notYAML == nil {
			return root, nil
		}
	}
	return root, err
}

func parseYAML(text []byte) (root *yaml.Node, _ error) {
	for in := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var document yaml.Node
		switch err := in.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, errors.New("the file is empty; for no coupons, write coupons: []")
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil && strings.Contains(err.Error(), "exceeded max depth"):
			return nil, errTooDeep
		case err != nil:
			return nil, fmt.Errorf("this is not valid YAML: %.300s", strings.TrimPrefix(err.Error(), "yaml: "))
		}
		switch next := document.Content[0]; {
		case next.Kind == yaml.ScalarNode && next.Value == "":
		case root != nil:
			return nil, lineError(next.Line, "a second document starts here; put all coupons in one list")
		default:
			root = next
		}
	}
}

// Coupons reads the document. It refuses as Invalid with every bad field, whose lines [Document.Locate] gives.
func (d Document) Coupons() (commands.CouponFile, error) {
	body, err := typedJSON(d.root, reflect.TypeFor[commands.CouponFile]())
	if err != nil {
		return commands.CouponFile{}, err
	}
	for _, option := range []string{"prune", "reactivate"} { // the API takes these beside the coupons
		if key, _ := member(d.root, option); key != nil {
			return commands.CouponFile{}, lineError(key.Line, "%s is not a field of the file; give --%[1]s", option)
		}
	}
	request, err := wire.DecodeCouponFile(body)
	return request.CouponFile, err
}

func lineError(line int, format string, args ...any) error {
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, args...))
}
