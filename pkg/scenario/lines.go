package scenario

import (
	"bytes"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// lineOf returns the line of a key in a valid TOML document. For a key that is
// not written there, it is the line of the nearest table around it, or 1.
func lineOf(data []byte, key string) int {
	l := locator{wanted: key + ".", items: map[string]int{}}
	var p unstable.Parser
	p.Reset(data)
	current := ""
	for p.NextExpression() {
		switch node := p.Expression(); node.Kind {
		case unstable.Table, unstable.ArrayTable:
			current = l.follow("", node)
		case unstable.KeyValue:
			l.value(l.follow(current, node), node.Value())
		}
	}
	return 1 + bytes.Count(data[:l.offset], []byte("\n"))
}

// A locator remembers where the longest prefix of the wanted key first appears.
type locator struct {
	wanted  string
	items   map[string]int // how many [[key]] tables have been seen
	matched int
	offset  uint32
}

func (l *locator) see(key string, at unstable.Range) {
	if len(key) > l.matched && at.Length > 0 && strings.HasPrefix(l.wanted, key+".") {
		l.matched, l.offset = len(key), at.Offset
	}
}

// follow appends a node's dotted key to key.
func (l *locator) follow(key string, node *unstable.Node) string {
	for parts := node.Key(); parts.Next() && len(key) < len(l.wanted); {
		part := parts.Node()
		key = join(key, string(part.Data))
		l.see(key, part.Raw)
		if node.Kind == unstable.ArrayTable && parts.IsLast() {
			l.items[key]++
		}
		if n := l.items[key]; n > 0 {
			key = join(key, n)
			l.see(key, part.Raw)
		}
	}
	return key
}

func (l *locator) value(key string, node *unstable.Node) {
	if !strings.HasPrefix(l.wanted, key+".") {
		return
	}
	n := 0
	for children := node.Children(); children.Next(); {
		child := children.Node()
		if child.Kind == unstable.KeyValue {
			l.value(l.follow(key, child), child.Value())
			continue
		}
		n++
		l.see(join(key, n), child.Raw)
		l.value(join(key, n), child)
	}
}
