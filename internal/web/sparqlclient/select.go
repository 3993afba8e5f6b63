package sparqlclient

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"regexp"

	"github.com/ldwalk/ldwalk/internal/format/bindings"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/rdf"
)

// Result is the rows of a query. Its blank nodes differ from those of every other query.
type Result struct {
	Rows []bindings.Row
	// Cut says that the server may have more rows than it sent.
	Cut bool
}

// The first line of a value in the memo. Results in JSON follow.
const (
	fromPublic  = "# public\n"
	fromPrivate = "# private\n"
)

// sliced matches a query to which no OFFSET can be added.
var sliced = regexp.MustCompile(`(?is)(\b(LIMIT|OFFSET)\s+\d+|\}\s*VALUES\b[^}]*\})\s*$`)

// Select runs a query, or recalls its result. If [client.AsError] gives a failure for the
// error, that is for the caller to report; any other error ends the run.
func (e *Endpoint) Select(ctx context.Context, query string) (*Result, error) {
	digest := fmt.Sprintf("%x", sha256.Sum256([]byte(weburl.MaskKeys(e.url.String())+" "+query)))
	key := "select " + e.http.Scope(e.url.String()) + " " + digest
	res := &Result{}
	keep := func(row bindings.Row) { res.Rows = append(res.Rows, maps.Clone(row)) }
	if text, ok := e.recall(key); ok && bindings.Read(bytes.NewReader(text), "", keep) == nil {
		e.ledger.CacheHits.Add(1)
		return e.finish(res, digest), nil
	}
	var head Head
	err := e.Send(ctx, query, false, func(h Head) func(bindings.Row) {
		head, res.Rows = h, nil
		return keep
	})
	if err != nil {
		return nil, err
	}
	if res.Cut = head.Capped || head.Hurried; !res.Cut && len(res.Rows) >= 100 && Round(len(res.Rows)) && !sliced.MatchString(query) {
		err := e.Send(ctx, fmt.Sprintf("%s\nOFFSET %d LIMIT 1", query, len(res.Rows)), true, func(h Head) func(bindings.Row) {
			res.Cut = h.Hurried
			return func(bindings.Row) { res.Cut = true }
		})
		if err != nil && AsRefusal(err) == nil {
			return nil, err
		}
		res.Cut = res.Cut || err != nil
	}
	if !res.Cut {
		first := fromPublic
		if head.Response.Private {
			first = fromPrivate
		}
		e.http.Remember(key, append([]byte(first), bindings.JSON(nil, res.Rows)...), head.Response.Freshness())
	}
	return e.finish(res, digest), nil
}

func (e *Endpoint) recall(key string) (text []byte, ok bool) {
	value, _ := e.http.Recall(key)
	if text, ok = bytes.CutPrefix(value, []byte(fromPublic)); !ok && e.http.Trusts(e.url) {
		return bytes.CutPrefix(value, []byte(fromPrivate))
	}
	return text, ok
}

// finish counts the rows, and gives the blank nodes labels of their own.
func (e *Endpoint) finish(res *Result, digest string) *Result {
	e.ledger.Triples.Add(int64(len(res.Rows)))
	for _, row := range res.Rows {
		for name, term := range row {
			row[name] = bindings.RenameBlanks(term, func(blank rdf.Term) rdf.Term {
				return rdf.Blank(fmt.Sprintf("s%.12s%.10x", digest, sha256.Sum256([]byte(blank.Value()))))
			})
		}
	}
	return res
}

// Round reports whether a number looks like one that a person chose for a cap on rows.
func Round(n int) bool { return n >= 10 && (n%10 == 0 || n&(n-1) == 0) }
