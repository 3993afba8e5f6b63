// Package nameservice finds nodes by name through the search APIs of publishers. What
// differs between those is in a table.
package nameservice

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

// MaxHits is the most that every service gives for one request.
const MaxHits = 50

// Query is what to look for.
type Query struct {
	Text, Language string
	Limit          int
}

// Hit is a node that a service found.
type Hit struct {
	Node               rdf.Term
	Label, Description string
	Names              []string // all that the text may have matched, the label first
}

// Names returns the names of the services in the table.
func Names() (names []string) {
	for _, s := range services {
		names = append(names, s.name)
	}
	return names
}

// For returns the service that the first IRI to belong to one belongs to, or "".
func For(iris ...rdf.Term) string {
	for _, iri := range iris {
		for _, s := range services {
			if slices.ContainsFunc(s.namespaces, func(space string) bool { return strings.HasPrefix(iri.Value(), space) }) {
				return s.name
			}
		}
	}
	return ""
}

// InPlaceOf returns the service that searches the data of a SPARQL endpoint, or "".
func InPlaceOf(endpoint string) string {
	if u, err := weburl.ParseURL(endpoint); err == nil {
		for _, s := range services {
			if slices.Contains(s.endpoints, u.Host) {
				return s.name
			}
		}
	}
	return ""
}

// Search asks a service, given by its name or its URL, and returns its hits in its own
// order, each node once. If the service fails, the error is a *client.Error.
func Search(ctx context.Context, session *client.Session, in string, q Query) ([]Hit, error) {
	c := call{ctx, session, q}
	i := slices.IndexFunc(services, func(s service) bool { return s.name == in })
	if i < 0 {
		return c.searchAt(in)
	}
	hits, err := c.search(services[i], nil)
	if other := services[i].otherwise; other != nil && err == nil && len(hits) == 0 {
		return c.search(*other, nil)
	}
	return hits, err
}

type call struct {
	ctx     context.Context
	session *client.Session
	Query
}

// searchAt tells from its address, or else by asking, what kind of service is there.
func (c call) searchAt(address string) ([]Hit, error) {
	u, err := weburl.ParseURL(address)
	if err != nil {
		return nil, err
	}
	site := u.Scheme + "://" + u.Host
	if base, rest, ok := strings.Cut(u.EscapedPath(), "/rest/v1"); ok {
		vocabulary := strings.Trim(strings.TrimSuffix(strings.TrimRight(rest, "/"), "/search"), "/")
		return c.skosmos(site+base, cmp.Or(vocabulary, u.Query().Get("vocab")))
	}
	manifest, _, err := c.get(u.String(), nil)
	if failure := client.AsError(err); err != nil && (failure == nil || failure.Reason != source.EndpointError && failure.Reason != source.NotFound) {
		return nil, err
	}
	if space, view := first(manifest, "identifierSpace"), first(manifest, "view.url"); space+view != "" {
		s := reconciliation
		s.url = u.String()
		return c.search(s, func(id string) string { return identify(id, space, view) })
	}
	// A page of a Skosmos is at BASE/, BASE/LANGUAGE/, BASE/VOCABULARY/ or BASE/VOCABULARY/LANGUAGE/.
	parts := strings.FieldsFunc(u.EscapedPath(), func(r rune) bool { return r == '/' })
	if n := len(parts); n > 0 && len(parts[n-1]) == len("en") {
		parts = parts[:n-1]
	}
	for n := len(parts); n >= max(len(parts)-1, 0); n-- {
		hits, err := c.skosmos(strings.Join(append([]string{site}, parts[:n]...), "/"), strings.Join(parts[n:], ""))
		if failure := client.AsError(err); failure == nil || failure.Reason != source.NotFound && failure.Reason != source.EndpointError {
			return hits, err
		}
	}
	return nil, &client.Error{Reason: source.EndpointError, URL: u.String(), Detail: "there is neither a Reconciliation service nor a Skosmos at this address"}
}

func (c call) skosmos(base, vocabulary string) ([]Hit, error) {
	s := skosmos
	if s.url = base + "/rest/v1/" + s.url; vocabulary != "" {
		s.url += "&vocab=" + url.QueryEscape(vocabulary)
	}
	return c.search(s, nil)
}

// identify returns the IRI for the id of a reconciliation candidate. Some manifests
// give a page about their ids as the identifier space, and not what the ids start with.
func identify(id, space, view string) string {
	switch {
	case strings.Contains(id, "://") || strings.HasPrefix(id, "urn:"):
		return id
	case space != "" && strings.ContainsAny(space[len(space)-1:], "/#=_:"):
		return space + id
	case view != "":
		return strings.ReplaceAll(view, "{{id}}", id)
	}
	return space + "/" + id
}

func (c call) search(s service, iriOf func(id string) string) (hits []Hit, err error) {
	limit := strconv.Itoa(min(c.Limit, MaxHits))
	address := strings.NewReplacer("{text}", url.QueryEscape(c.Text), "{limit}", limit, "{language}", url.QueryEscape(c.Language)).Replace(s.url)
	var body []byte
	if s.form != "" {
		quoted, _ := json.Marshal(c.Text) // a string always encodes
		body = []byte("queries=" + url.QueryEscape(strings.NewReplacer("{text}", string(quoted), "{limit}", limit).Replace(s.form)))
	}
	reply, keep, err := c.get(address, body)
	if err != nil {
		return nil, err
	}
	// An error in JSON, with status 200, must not pass for a search that found nothing.
	top, _, _ := strings.Cut(s.hits, ".")
	object, _ := reply.(map[string]any)
	if _, isList := reply.([]any); top == "" && !isList || top != "" && object[top] == nil {
		said := cmp.Or(first(reply, "error.info"), first(reply, "error"), first(reply, "message"), "it has no list of results")
		return nil, &client.Error{Reason: source.EndpointError, URL: address, Detail: "the service's answer cannot be used: " + said}
	}
	keep()
	for _, result := range at(reply, s.hits) {
		id := first(result, s.node)
		if id != "" && iriOf != nil {
			id = iriOf(id)
		}
		if node := rdf.IRI(id); strings.Contains(id, ":") && !slices.ContainsFunc(hits, func(h Hit) bool { return h.Node == node }) {
			hits = append(hits, s.hit(node, result))
		}
	}
	return hits, nil
}

func (s service) hit(node rdf.Term, result any) Hit {
	h := Hit{Node: node, Label: first(result, s.label), Description: first(result, s.description)}
	if label, rest, ok := strings.Cut(h.Label, s.separator); ok && s.separator != "" {
		h.Label, h.Description = label, strings.ReplaceAll(rest, s.separator, "; ")
	}
	h.Names = []string{h.Label}
	for _, path := range s.names {
		h.Names = append(h.Names, texts(result, path)...)
	}
	if surname, forename, ok := strings.Cut(h.Label, ", "); ok && s.inverted {
		h.Names = append(h.Names, forename+" "+surname)
	}
	return h
}

// get returns the JSON at an address, and a function that lets the cache keep it.
func (c call) get(address string, form []byte) (reply any, keep func(), err error) {
	u, err := weburl.ParseURL(address)
	if err != nil {
		return nil, nil, err
	}
	header := http.Header{"Accept": {"application/json"}}
	if form != nil {
		header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	resp, _, err := c.session.Get(c.ctx, client.Request{URL: u, Header: header, Body: form, API: true})
	if err != nil {
		return nil, nil, err
	}
	if err := json.Unmarshal(resp.Body, &reply); err != nil {
		return nil, nil, &client.Error{Reason: source.EndpointError, URL: address, Detail: "the service's answer is not JSON"}
	}
	if keep = resp.Keep; keep == nil {
		keep = func() {}
	}
	return reply, keep, nil
}

// at returns the values that a path leads to.
func at(value any, path string) (values []any) {
	switch v := value.(type) {
	case nil:
		return nil
	case []any:
		for _, member := range v {
			values = append(values, at(member, path)...)
		}
		return values
	case map[string]any:
		if key, rest, _ := strings.Cut(path, "."); key != "" {
			return at(v[key], rest)
		}
	}
	if path != "" {
		return nil
	}
	return []any{value}
}

// highlights are what DBpedia Lookup puts round the words that matched.
var highlights = strings.NewReplacer("<B>", "", "</B>", "")

func texts(value any, path string) (all []string) {
	for _, v := range at(value, path) {
		switch v := v.(type) {
		case string:
			all = append(all, highlights.Replace(v))
		case float64:
			all = append(all, fmt.Sprintf("%.0f", v))
		}
	}
	return all
}

func first(value any, path string) string { return cmp.Or(texts(value, path)...) }
