package endpoints

import (
	"bytes"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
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

// pick returns the triples of a node that belong to the part.
func (p part) pick(node rdf.Term, triples []rdf.Triple) (picked []rdf.Triple) {
	for _, t := range triples {
		if t.Subject == node && p.labels.Out.Has(t.Predicate) || t.Object == node && p.labels.In.Has(t.Predicate) {
			picked = append(picked, t)
		}
	}
	return picked
}

// parts divides the labels in want.
func (l *lane) parts(want lookup.Mask) (parts []part) {
	labels, named := l.run.Alphabet.Labels(want), l.run.Alphabet.Named()
	slices.SortFunc(named, func(a, b rdf.Term) int { return strings.Compare(a.Key(), b.Key()) })
	named = slices.Compact(named)
	for side, wanted := range []graph.Set[rdf.Term]{labels.Out, labels.In} {
		add := func(key string, s graph.Set[rdf.Term]) {
			if len(l.run.Languages) > 0 {
				key += "@" + strings.Join(l.run.Languages, ",") // it is not all of them
			}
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

// The first line of a value in the memo. N-Triples or a number follow.
const (
	fromPublic  = "# public\n"
	fromPrivate = "# private\n"
)

// fleeting ends the key of what is never recalled, but what a recording's graph must have.
const fleeting = " fleeting"

// memo keeps what came from one URL.
type memo struct {
	http    *client.Session
	scope   string
	trusted bool
}

func newMemo(http *client.Session, u *url.URL) memo {
	return memo{http, http.Scope(u.String()), http.Trusts(u)}
}

func (m memo) key(kind, name string) string { return kind + " " + m.scope + " " + name }

// triplesKey is for triples of the data, which make a recording's graph.
func (m memo) triplesKey(name string) string { return m.key("edges", name) }

// edgesKey is for a part of the answer about a node.
func (m memo) edgesKey(node rdf.Term, p part) string {
	return m.triplesKey(node.String() + " " + p.key)
}

// labelsKey is for the labels of a node, whose triples are not data.
func (m memo) labelsKey(node rdf.Term) string { return m.key("labels", node.String()) }

// voidKey is for what a VoID description says of endpoints.
func (m memo) voidKey() string { return "void " + m.scope }

// labelsText writes labels for a key.
func labelsText(l graph.Labels) (text string) {
	for _, s := range []graph.Set[rdf.Term]{l.Out, l.In} {
		var names []string
		for _, p := range s.Members {
			names = append(names, p.String())
		}
		if slices.Sort(names); s.Except {
			text += "!"
		}
		text += "(" + strings.Join(names, "|") + ")"
	}
	return text
}

func (m memo) recallText(key string) (text []byte, ok bool) {
	value, _ := m.http.Recall(key)
	if text, ok = bytes.CutPrefix(value, []byte(fromPublic)); !ok && m.trusted {
		text, ok = bytes.CutPrefix(value, []byte(fromPrivate))
	}
	if !ok {
		return nil, false
	}
	return text, true
}

func (m memo) recall(key string) (triples []rdf.Triple, ok bool) {
	text, ok := m.recallText(key)
	for line := range strings.Lines(string(text)) {
		t := readTriple(strings.TrimSuffix(line, " .\n"))
		if t.Object.IsZero() || t.String()+"\n" != line {
			return nil, false
		}
		triples = append(triples, t)
	}
	return triples, ok
}

func readTriple(text string) rdf.Triple {
	subject, text, _ := strings.Cut(text, " ")
	if strings.HasPrefix(subject, `"`) { // the near end of a step, which may hold spaces
		rest := subject + " " + text
		quoted, _ := strconv.QuotedPrefix(rest)
		suffix, after, _ := strings.Cut(rest[len(quoted):], " ")
		subject, text = quoted+suffix, after
	}
	predicate, object, ok := strings.Cut(text, " ")
	if !ok {
		return rdf.Triple{}
	}
	return rdf.Triple{Subject: readTerm(subject), Predicate: readTerm(predicate), Object: readTerm(object)}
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
	case strings.HasPrefix(text, "<<( "):
		return rdf.TripleTerm(readTriple(strings.TrimSuffix(text[len("<<( "):], " )>>")))
	case end < 1:
		return rdf.IRI(iri(text))
	case strings.HasPrefix(text[end:], `"@`):
		return rdf.LangLiteral(unescape(text[1:end]), unescape(text[end+2:]))
	}
	return rdf.TypedLiteral(unescape(text[1:end]), iri(strings.TrimPrefix(text[end+1:], "^^")))
}

func (m memo) rememberText(key string, text []byte, from protocol.Provenance) {
	head := fromPublic
	if from.Private {
		head = fromPrivate
	}
	m.http.Remember(key, append([]byte(head), text...), from.Freshness)
}

func (m memo) remember(key string, triples []rdf.Triple, from protocol.Provenance) {
	m.rememberText(key, encode(triples), from)
}

func encode(triples []rdf.Triple) (text []byte) {
	for _, t := range triples {
		text = append(append(text, t.String()...), '\n')
	}
	return text
}
