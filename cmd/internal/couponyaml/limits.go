package couponyaml

import (
	"fmt"

	"go.yaml.in/yaml/v3"
)

var errTooDeep = fmt.Errorf("the file is nested more than %d levels deep", maxDepth)

// An extent is how deep and how large a value is, with its aliases expanded.
type extent struct{ depth, bytes int }

// A meter checks a document against the limits. It visits each node once, however many aliases lead there.
type meter struct {
	anchors map[*yaml.Node]extent
	aliases int
}

func (m *meter) measure(n *yaml.Node, level int) (extent, error) {
	e := extent{depth: 1, bytes: len(n.Value) + 1}
	if n.Kind == yaml.AliasNode {
		var ended bool
		if e, ended = m.anchors[n.Alias]; !ended {
			return e, lineError(n.Line, "an alias stands inside the value that it names")
		}
		if m.aliases++; m.aliases > maxAliases {
			return e, lineError(n.Line, "the file is over the limit of %d aliases", maxAliases)
		}
	}
	if level+e.depth-1 > maxDepth {
		return e, lineError(n.Line, "%w", errTooDeep)
	}
	for _, child := range n.Content {
		inner, err := m.measure(child, level+1)
		if err != nil {
			return e, err
		}
		if e = (extent{max(e.depth, inner.depth+1), e.bytes + inner.bytes}); e.bytes > MaxSize {
			return e, lineError(child.Line, "with its aliases written out, the file is over the limit of %d MiB", MaxSize>>20)
		}
	}
	if n.Anchor != "" {
		if m.anchors == nil {
			m.anchors = map[*yaml.Node]extent{}
		}
		m.anchors[n] = e
	}
	return e, nil
}
