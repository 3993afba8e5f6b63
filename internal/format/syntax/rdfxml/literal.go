package rdfxml

import (
	"cmp"
	"encoding/xml"
	"maps"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

var (
	textEscapes      = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;")
	attributeEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "\t", "&#x9;", "\n", "&#xA;", "\r", "&#xD;")
)

// canonical writes the content of the open element e in Exclusive XML
// Canonicalization, with comments. Written holds the namespaces that the
// literal has declared around it.
func (r *reader) canonical(b *strings.Builder, e *element, written map[string]string) error {
	for {
		token, err := r.next()
		if err != nil {
			return err
		}
		if r.problem != "" {
			return e.fault(r.problem)
		}
		before := b.Len()
		switch t := token.(type) {
		case xml.EndElement:
			return nil
		case xml.CharData:
			b.WriteString(textEscapes.Replace(string(t)))
		case xml.Comment:
			b.WriteString("<!--" + string(t) + "-->")
		case xml.ProcInst:
			b.WriteString("<?" + strings.TrimSpace(t.Target+" "+string(t.Inst)) + "?>")
		case *element:
			outer := r.startTag(b, t, written)
			if err = r.out.Spend(b.Len() - before); err == nil {
				err = r.canonical(b, t, written)
			}
			if err != nil {
				return err
			}
			maps.Copy(written, outer)
			b.WriteString("</" + qualified(t.name) + ">")
		}
		if b.Len() > sink.MaxTerm {
			return tooLong(e)
		}
	}
}

// startTag writes the tag with the namespaces that it is first to use, and
// returns what written held for them before.
func (r *reader) startTag(b *strings.Builder, e *element, written map[string]string) (outer map[string]string) {
	outer = map[string]string{}
	use := func(prefix string) {
		if namespace := r.namespaces[prefix]; prefix != "xml" && written[prefix] != namespace {
			outer[prefix], written[prefix] = written[prefix], namespace
		}
	}
	use(e.name.Space)
	for _, a := range e.attributes {
		if a.Name.Space != "" {
			use(a.Name.Space)
		}
	}
	b.WriteString("<" + qualified(e.name))
	for _, prefix := range slices.Sorted(maps.Keys(outer)) {
		b.WriteString(strings.TrimSuffix(" xmlns:"+prefix, ":") + `="` + attributeEscapes.Replace(written[prefix]) + `"`)
	}
	slices.SortFunc(e.attributes, func(x, y xml.Attr) int {
		return cmp.Or(cmp.Compare(r.attributeNamespace(x), r.attributeNamespace(y)), cmp.Compare(x.Name.Local, y.Name.Local))
	})
	for _, a := range e.attributes {
		b.WriteString(" " + qualified(a.Name) + `="` + attributeEscapes.Replace(a.Value) + `"`)
	}
	b.WriteByte('>')
	return outer
}

func (r *reader) attributeNamespace(a xml.Attr) string {
	if a.Name.Space == "" {
		return ""
	}
	return r.namespaces[a.Name.Space]
}
