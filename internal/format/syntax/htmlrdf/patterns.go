package htmlrdf

import (
	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
	"github.com/ldwalk/ldwalk/rdf"
)

// emitWithCopies emits the triples, with each rdfa:copy of an rdfa:Pattern
// replaced by the properties of the pattern (HTML+RDFa 1.1, section 3.5).
func (p *processor) emitWithCopies() error {
	copies := rdf.IRI(rdfa + "copy")
	declaresPattern := func(t rdf.Triple) bool {
		return t.Predicate == rdf.IRI(sink.Type) && t.Object == rdf.IRI(rdfa+"Pattern")
	}
	patterns := map[rdf.Term]bool{}
	for _, t := range p.triples {
		if declaresPattern(t) {
			patterns[t.Subject] = true
		}
	}
	isCopy := func(t rdf.Triple) bool { return t.Predicate == copies && patterns[t.Object] }
	properties, used := map[rdf.Term][]rdf.Triple{}, map[rdf.Term]bool{}
	for _, t := range p.triples {
		if patterns[t.Subject] && !declaresPattern(t) {
			properties[t.Subject] = append(properties[t.Subject], t)
		}
		if isCopy(t) {
			used[t.Object] = true
		}
	}
	for _, t := range p.triples {
		switch {
		case used[t.Subject]:
		case !isCopy(t):
			p.emit(t)
		default:
			seen := map[rdf.Term]bool{}
			for queue := []rdf.Triple{t}; len(queue) > 0 && p.spend(len(copies.Key())); queue = queue[1:] {
				if next := queue[0]; !isCopy(next) {
					p.emit(rdf.Triple{Subject: t.Subject, Predicate: next.Predicate, Object: next.Object})
				} else if !seen[next.Object] {
					seen[next.Object] = true
					queue = append(queue, properties[next.Object]...)
				}
			}
		}
	}
	return p.err
}

func (p *processor) emit(t rdf.Triple) {
	if p.err == nil {
		p.err = p.out.EmitChecked(t.Subject, t.Predicate, t.Object, rdf.Term{})
	}
}
