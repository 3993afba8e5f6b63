package server

import (
	"fmt"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/traverse"
)

const maxLabelled = 1000

// labels answers with one line that has the labels of the nodes asked for.
func (s *server) labels(f *feed, p *params) error {
	p.require("node")
	nodes, engine, o := p.nodes("node"), s.engine(p), traverse.LabelOptions{Languages: p.languages()}
	if len(nodes) > maxLabelled {
		p.fail("node", fmt.Errorf("one request can ask for the labels of at most %d nodes", maxLabelled))
	}
	if err := p.check(); err != nil {
		return err
	}
	return follow(f, engine.Labels(f.ctx, nodes, o), func(labels map[rdf.Term]string) error { return f.say("labels", labels) })
}
