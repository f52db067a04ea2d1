package couponyaml

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"go.yaml.in/yaml/v3"
)

// jsonNumber is the tag of a number in a JSON file, which is read as the API reads it.
const jsonNumber = "json number"

// A jsonParser reads JSON into the nodes that the same document would have as YAML.
type jsonParser struct {
	in   *jsontext.Decoder
	text []byte
	// line is the number of the line in which the first counted bytes end.
	line, counted int
}

func parseJSON(text []byte) (*yaml.Node, error) {
	p := jsonParser{in: jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true)), text: text, line: 1}
	root, err := p.value()
	if err != nil {
		return nil, err
	}
	if _, err := p.in.ReadToken(); !errors.Is(err, io.EOF) {
		return nil, lineError(p.lineAt(p.in.InputOffset()), "more follows the end of the object")
	}
	return root, nil
}

func (p *jsonParser) lineAt(offset int64) int {
	if end := min(int(offset), len(p.text)); end > p.counted {
		p.line, p.counted = p.line+bytes.Count(p.text[p.counted:end], []byte("\n")), end
	}
	return p.line
}

func (p *jsonParser) token() (jsontext.Token, error) {
	token, err := p.in.ReadToken()
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		err = lineError(p.lineAt(syntax.ByteOffset), "this is not valid JSON: %.300s", strings.TrimPrefix(syntax.Err.Error(), "jsontext: "))
	}
	return token, err
}

func (p *jsonParser) value() (*yaml.Node, error) {
	token, err := p.token()
	if err != nil {
		return nil, err
	}
	n := &yaml.Node{Kind: yaml.ScalarNode, Line: p.lineAt(p.in.InputOffset())}
	switch token.Kind() {
	case '{':
		n.Kind = yaml.MappingNode
	case '[':
		n.Kind = yaml.SequenceNode
	case '0':
		n.Value, n.Tag = token.String(), jsonNumber
		return n, nil
	case 'n':
		return n, nil
	case '"':
		n.Value, n.Style = token.String(), yaml.DoubleQuotedStyle
		return n, nil
	default:
		n.Value = token.String()
		return n, nil
	}
	if p.in.StackDepth() > maxDepth {
		return nil, lineError(n.Line, "%w", errTooDeep)
	}
	for kind := p.in.PeekKind(); kind != '}' && kind != ']'; kind = p.in.PeekKind() {
		child, err := p.value()
		if err != nil {
			return nil, err
		}
		n.Content = append(n.Content, child)
	}
	_, err = p.token()
	return n, err
}
