package explain_test

import (
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/automaton"
	"github.com/ldwalk/ldwalk/internal/app/explain"
	"github.com/ldwalk/ldwalk/rdf"
)

func TestWrite(t *testing.T) {
	for _, c := range []struct{ format, path, want string }{
		{"text", "(^dc:creator/dc:creator)+/(foaf:name|rdfs:label)", `(^dc:creator/dc:creator)+/(foaf:name|rdfs:label)

4 states; the shortest match has 3 steps.

state     distance  pathmax  transitions
0 start   3         3        ^dc:creator -> 1
1         2         2        dc:creator -> 2
2         1         1        ^dc:creator -> 1
                             foaf:name|rdfs:label -> 3
3 accept  0         -        none: a node reached here is not looked up

distance: the fewest steps to an answer. pathmax: the same, taking at least one step.
`},
		{"dot", `!(<urn:a&b\u0022>|^a|^owl:sameAs)+`, `digraph automaton {
  rankdir=LR;
  label="!(<urn:a&amp;b\\u0022>|^rdf:type|^owl:sameAs)+";
  start [shape=point];
  start -> 0;
  0 [shape=circle, label="0\ndistance 1\npathmax 1"];
  0 -> 1 [label="!<urn:a&amp;b\\u0022>"];
  0 -> 1 [label="^!(rdf:type|owl:sameAs)"];
  1 [shape=doublecircle, label="1\ndistance 0\npathmax 1"];
  1 -> 1 [label="!<urn:a&amp;b\\u0022>"];
  1 -> 1 [label="^!(rdf:type|owl:sameAs)"];
}
`},
		{"text", "foaf:knows/![a/rdfs:subClassOf* foaf:Group]", `foaf:knows/![rdf:type/rdfs:subClassOf* foaf:Group]

3 states; the shortest match has 1 step.

state     distance  pathmax  transitions
0 start   1         1        foaf:knows -> 1
1         0         0        ![rdf:type/rdfs:subClassOf* foaf:Group] -> 2
2 accept  0         -        none: a node reached here is not looked up

In a test: rdf:type/rdfs:subClassOf*

2 states; the shortest match has 1 step.

state     distance  pathmax  transitions
0 start   1         1        rdf:type -> 1
1 accept  0         1        rdfs:subClassOf -> 1

distance: the fewest steps to an answer. pathmax: the same, taking at least one step or test.
A test stays at its node, and counts as no step.
`},
		{"dot", `[rdfs:label "a"]`, `digraph automaton {
  rankdir=LR;
  label="[rdfs:label \"a\"]";
  start [shape=point];
  start -> 0;
  0 [shape=circle, label="0\ndistance 0\npathmax 0"];
  0 -> 1 [label="[rdfs:label \"a\"]", style=dashed];
  1 [shape=doublecircle, label="1\ndistance 0\npathmax -"];
}
`},
		{"json", "![<urn:p> <urn:o>]", `{"path":"![<urn:p> <urn:o>]","start":0,"states":[` +
			`{"id":0,"accepting":false,"distance":0,"pathmax":0,"transitions":[],"tests":[` +
			`{"test":"![<urn:p> <urn:o>]","path":"<urn:p>","term":"<urn:o>","negated":true,"to":1}]},` +
			`{"id":1,"accepting":true,"distance":0,"pathmax":null,"transitions":[]}]}` + "\n"},
		{"json", "^<urn:p>|!()", `{"path":"^<urn:p>|!()","start":0,"states":[` +
			`{"id":0,"accepting":false,"distance":1,"pathmax":1,"transitions":[` +
			`{"predicates":[],"negated":true,"inverse":false,"to":1},` +
			`{"predicates":["<urn:p>"],"negated":false,"inverse":true,"to":1}]},` +
			`{"id":1,"accepting":true,"distance":0,"pathmax":null,"transitions":[]}]}` + "\n"},
	} {
		var got strings.Builder
		if err := explain.Write(&got, automaton.MustCompile(c.path), c.format, rdf.CommonPrefixes()); err != nil || got.String() != c.want {
			t.Errorf("%s: got (%v)\n%s\nwant\n%s", c.format, err, &got, c.want)
		}
	}
}

func TestUnknownFormat(t *testing.T) {
	var got strings.Builder
	err := explain.Write(&got, automaton.MustCompile("a"), "csv", nil)
	if err == nil || !strings.Contains(err.Error(), "text, dot or json") || got.Len() > 0 {
		t.Errorf("wrote %q, with error %v", &got, err)
	}
}
