package couponyaml

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"

	"github.com/go-json-experiment/json"
	"go.yaml.in/yaml/v3"

	"github.com/couponry/couponry/commands"
)

// Format writes a file as YAML, with one value to a line so that its diffs are small.
func Format(file commands.CouponFile) ([]byte, error) {
	body, err := json.Marshal(file, json.Deterministic(true))
	if err != nil {
		return nil, err
	}
	root, err := parseJSON(body)
	if err != nil {
		return nil, err
	}
	tidy(root)
	for _, coupon := range root.Content[1].Content {
		putFirst(coupon, "reference", "name", "status")
	}
	var text bytes.Buffer
	out := yaml.NewEncoder(&text)
	out.SetIndent(2)
	err = cmp.Or(out.Encode(root), out.Close())
	return text.Bytes(), err
}

// words matches text that every reader of YAML takes for text, unless it is one of the reserved words.
var (
	words    = regexp.MustCompile(`^\pL([\pL\pN _.@/+-]*[\pL\pN_.@/+-])?$`)
	reserved = regexp.MustCompile(`^(?i:y|n|yes|no|on|off|true|false|null|e[-+]?\d+)$`)
)

// tidy drops the quotes that are not needed, and the objects that are empty.
func tidy(n *yaml.Node) {
	if n.Tag = ""; n.Kind == yaml.ScalarNode && words.MatchString(n.Value) && !reserved.MatchString(n.Value) {
		n.Style = 0
	}
	for _, child := range n.Content {
		tidy(child)
	}
	if n.Kind == yaml.MappingNode {
		for i := len(n.Content) - 1; i > 0; i -= 2 {
			if value := n.Content[i]; value.Kind == yaml.MappingNode && len(value.Content) == 0 {
				n.Content = slices.Delete(n.Content, i-1, i+1)
			}
		}
	}
}

// putFirst moves some members of a mapping to its top.
func putFirst(n *yaml.Node, names ...string) {
	rank := func(pair []*yaml.Node) int {
		if i := slices.Index(names, pair[0].Value); i >= 0 {
			return i
		}
		return len(names)
	}
	pairs := slices.SortedStableFunc(slices.Chunk(n.Content, 2), func(a, b []*yaml.Node) int { return rank(a) - rank(b) })
	n.Content = slices.Concat(pairs...)
}
