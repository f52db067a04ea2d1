package couponyaml

import (
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/couponry/couponry/domain"
)

func resolved(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

type pair struct{ key, value *yaml.Node }

// members lists a mapping's own pairs, and then those that it takes from other mappings with the merge key <<.
func members(n *yaml.Node) (pairs []pair, _ error) {
	lines := map[string]int{}
	var merged []*yaml.Node
	for i := 0; i < len(n.Content); i += 2 {
		key, value := resolved(n.Content[i]), n.Content[i+1]
		switch {
		case key.Kind != yaml.ScalarNode:
			return nil, lineError(key.Line, "a field's name must be text; put a value that starts with { or [ in quotes")
		case key.Tag == "!!merge" && resolved(value).Kind == yaml.SequenceNode:
			merged = append(merged, resolved(value).Content...)
		case key.Tag == "!!merge":
			merged = append(merged, value)
		case lines[key.Value] != 0:
			return nil, lineError(key.Line, "%.80q is given twice, first in line %d", key.Value, lines[key.Value])
		default:
			pairs, lines[key.Value] = append(pairs, pair{key, value}), key.Line
		}
	}
	for _, source := range merged {
		if resolved(source).Kind != yaml.MappingNode {
			return nil, lineError(source.Line, "<< must be followed by an object, or a list of objects")
		}
		more, err := members(resolved(source))
		if err != nil {
			return nil, err
		}
		for _, p := range more {
			if lines[p.key.Value] == 0 {
				pairs, lines[p.key.Value] = append(pairs, p), p.key.Line
			}
		}
	}
	return pairs, nil
}

// member finds the pair whose name starts a path such as "discount.percent". The key is nil if there is none.
func member(n *yaml.Node, path string) (key, value *yaml.Node) {
	pairs, _ := members(n) // reading the document reports the error
	for _, p := range pairs {
		rest, starts := strings.CutPrefix(path, p.key.Value)
		if starts && (rest == "" || rest[0] == '.' || rest[0] == '[') && (key == nil || len(p.key.Value) > len(key.Value)) {
			key, value = p.key, p.value
		}
	}
	return key, value
}

var (
	listIndex  = regexp.MustCompile(`^\[(\d+)\]`)
	entryPlace = regexp.MustCompile(`coupons\[\d+\](\.codes\[\d+\])?`)
)

// Locate returns the line of a problem, and its words without the places in the file's lists.
// The line is that of the bad field or, if the file lacks that field, of the nearest thing around it.
func (d Document) Locate(p domain.Problem) (line int, words string) {
	field := p.Field
	if place := entryPlace.FindStringIndex(field); place != nil && place[0] == 0 && place[1] < len(field) {
		field = field[place[1]+1:]
	}
	message := entryPlace.ReplaceAllStringFunc(p.Message, func(place string) string { return "the entry in line " + strconv.Itoa(d.line(place)) })
	return d.line(p.Field), strings.TrimSpace(field + " " + strings.TrimSuffix(message, ", prune, reactivate"))
}

func (d Document) line(path string) int {
	for n, line := d.root, d.root.Line; ; {
		n, path = resolved(n), strings.TrimPrefix(path, ".")
		switch index := listIndex.FindStringSubmatch(path); {
		case n.Kind == yaml.SequenceNode && index != nil:
			i, _ := strconv.Atoi(index[1]) // digits that overflow give an index past the end
			if i >= len(n.Content) {
				return line
			}
			n, line, path = n.Content[i], n.Content[i].Line, path[len(index[0]):]
		case n.Kind == yaml.MappingNode:
			key, value := member(n, path)
			if key == nil {
				return line
			}
			n, line, path = value, key.Line, path[len(key.Value):]
		default:
			return line
		}
	}
}
