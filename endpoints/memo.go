package endpoints

import (
	"bytes"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
)

// part is a set of labels whose answer is kept as one: a predicate in a direction,
// or all those in a direction that the run does not name. Parts depend on the
// query alone, and not on the order in which a search happens to ask.
type part struct {
	key    string
	labels graph.Labels
}

// parts divides the labels in want.
func (l *lane) parts(want lookup.Mask) (parts []part) {
	labels, all := l.run.Alphabet.Labels(want), l.run.Alphabet.All()
	named := slices.Concat(all.Out.Members, all.In.Members)
	slices.SortFunc(named, func(a, b rdf.Term) int { return strings.Compare(a.Key(), b.Key()) })
	named = slices.Compact(named)
	for side, wanted := range []graph.Set[rdf.Term]{labels.Out, labels.In} {
		add := func(key string, s graph.Set[rdf.Term]) {
			p := part{key, graph.Labels{Out: s}}
			if side == 1 {
				p = part{"^" + key, p.labels.Reversed()}
			}
			parts = append(parts, p)
		}
		var keys []string
		for _, p := range named {
			if keys = append(keys, p.String()); wanted.Has(p) {
				add(p.String(), graph.Set[rdf.Term]{Members: []rdf.Term{p}})
			}
		}
		if wanted.Except {
			add("!("+strings.Join(keys, "|")+")", graph.Set[rdf.Term]{Members: named, Except: true})
		}
	}
	return parts
}

// The first line of a value in the memo. N-Triples follow.
const (
	fromPublic  = "# public\n"
	fromPrivate = "# private\n"
)

// memo keeps triples that came from one URL.
type memo struct {
	store   client.Memo
	scope   string
	trusted bool
}

func newMemo(client *client.Client, http *client.Session, u *url.URL) memo {
	return memo{client.Memo(), http.Scope(u.String()), http.Trusts(u)}
}

// edgesKey is for a part of the answer about a node.
func (m memo) edgesKey(node rdf.Term, p part) string {
	return "edges " + m.scope + " " + node.String() + " " + p.key
}

// labelsKey is for the survey of a node, whose triples are not data.
func (m memo) labelsKey(node rdf.Term) string { return "labels " + m.scope + " " + node.String() }

// voidKey is for what a VoID description says of endpoints.
func (m memo) voidKey() string { return "void " + m.scope }

func (m memo) recall(key string) (triples []rdf.Triple, ok bool) {
	value, _ := m.store.Recall(key)
	text, ok := bytes.CutPrefix(value, []byte(fromPublic))
	if !ok && m.trusted {
		text, ok = bytes.CutPrefix(value, []byte(fromPrivate))
	}
	if !ok {
		return nil, false
	}
	for line := range strings.Lines(string(text)) {
		terms := strings.SplitN(strings.TrimSuffix(line, " .\n"), " ", 3)
		if len(terms) != 3 {
			return nil, false
		}
		t := rdf.Triple{Subject: readTerm(terms[0]), Predicate: readTerm(terms[1]), Object: readTerm(terms[2])}
		if t.String()+"\n" != line {
			return nil, false
		}
		triples = append(triples, t)
	}
	return triples, true
}

// readTerm undoes [rdf.Term.String]. A parser would not do: it renames blank
// nodes, and refuses the IRIs with spaces or quotes that endpoints do hold.
func readTerm(text string) rdf.Term {
	unescape := func(s string) string {
		plain, _ := strconv.Unquote(`"` + s + `"`) // the caller finds any fault by writing the term again
		return plain
	}
	iri := func(s string) string { return unescape(strings.TrimSuffix(strings.TrimPrefix(s, "<"), ">")) }
	end := strings.LastIndexByte(text, '"')
	switch {
	case strings.HasPrefix(text, "_:"):
		return rdf.Blank(text[2:])
	case end < 1:
		return rdf.IRI(iri(text))
	case strings.HasPrefix(text[end:], `"@`):
		return rdf.LangLiteral(unescape(text[1:end]), unescape(text[end+2:]))
	}
	return rdf.TypedLiteral(unescape(text[1:end]), iri(strings.TrimPrefix(text[end+1:], "^^")))
}

func (m memo) remember(key string, triples []rdf.Triple, private bool) {
	head := fromPublic
	if private {
		head = fromPrivate
	}
	value := []byte(head)
	for _, t := range triples {
		value = append(append(value, t.String()...), '\n')
	}
	m.store.Remember(key, value)
}
