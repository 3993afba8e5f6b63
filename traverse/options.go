package traverse

import (
	"errors"
	"net/http"
	"time"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/endpoints"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/core/run"
	"github.com/ldwalk/ldwalk/search"
	"github.com/ldwalk/ldwalk/source"
)

// NoLimit lifts a bound whose zero value stands for its default: Rate,
// RequestTimeout, MaxDocument, CacheSize and MaxRequests.
const NoLimit = -1

// NoRetries is the Options.Retries that sends each request once.
const NoRetries = -1

// Revalidate is the Options.MaxAge that checks every cached response with its server.
const Revalidate = -1

// Options are the settings of an [Engine]. The zero value reads the Web politely,
// with a cache in memory only.
type Options struct {
	// Demo reads the built-in sample web in place of the Web.
	Demo bool
	// Data are local files: RDF in any syntax, HDT, indexes and recordings.
	Data []string
	// DataProgress, if set, is told how far the loading of Data has come, as in [IndexOptions.Progress].
	DataProgress func(stage string, done, total int64)
	// Endpoints are URLs of SPARQL endpoints or, after "tpf@", of Triple Pattern Fragments.
	Endpoints []string
	// Sources are a program's own, such as a database or [FromTriples].
	Sources []source.Source
	// Web reads the Web as well. Data, Endpoints and Sources otherwise mean only those, as one union.
	Web bool
	// Fallbacks gives, for a prefix of IRIs on the Web, the endpoints that know more
	// of them than their documents say, written as in Endpoints.
	Fallbacks map[string][]string
	// FallbackMode says when those are asked. If empty, a publisher's preferred mode
	// applies, or else FallbackAuto.
	FallbackMode FallbackMode
	// Publishers names a file that adds to the built-in table of publishers, or overrides it.
	Publishers string
	// Follow says which documents are read for a node besides its own. The default is [deref.FollowAuto].
	Follow deref.Follow
	// TrustAll lets every triple read count for every node, and not only a node's own document.
	TrustAll bool
	// Mirrors gives, for a prefix of IRIs, the prefix of URLs to fetch them from.
	// The nodes keep their names.
	Mirrors map[string]string

	// PerHost is the most requests in flight to one host, over all runs. The default is 4.
	PerHost int
	// Rate is the most requests a second to one host. The default is 10, and no
	// pacing on loopback.
	Rate float64
	// RequestTimeout bounds one attempt, body included. The default is 30 seconds.
	RequestTimeout time.Duration
	// Retries is how often a request that failed is sent again. The default is 3.
	Retries int
	// MaxDocument bounds a response, in bytes after decompression. The default is 64 MB.
	MaxDocument int64
	// Contact is an e-mail address or URL for the User-Agent, so that a publisher can reach you.
	Contact string
	// Headers gives, for an origin such as "https://example.org", headers to send
	// there and nowhere else. They are never stored or logged.
	Headers map[string]http.Header
	// AllowPrivate follows links to loopback and private addresses. Without it those
	// are reached only at an origin named in these Options or in the question.
	AllowPrivate bool
	// IgnoreRobots ignores robots.txt, for servers that you are entitled to crawl.
	IgnoreRobots bool
	// NoShortcuts follows every redirect, also where its target can be foreseen.
	NoShortcuts bool
	// Transport, if set, carries the requests in place of ldwalk's own connections.
	Transport http.RoundTripper
	// CAFile names a PEM file of further authorities to trust for HTTPS.
	CAFile string

	// CacheDir is a folder for the cache, which processes can share.
	CacheDir string
	// CacheSize bounds that folder, in bytes. The default is 1 GB.
	CacheSize int64
	// NoCache turns off the cache in memory and on disk.
	NoCache bool
	// MaxAge, if set, is the greatest age at which a cached response is used unchecked.
	MaxAge time.Duration
	// Offline answers from the cache alone, however old. A miss is a gap.
	Offline bool
	// Record names a WARC file to write every exchange to. It is whole once the Engine is closed.
	Record string
	// Replay names a WARC file to answer from. No connection is opened, and a miss is a gap.
	Replay string
	// Resume names a recording that answers what it can, and to which the rest is added.
	// It is made if it is missing.
	Resume string

	// Fleet, if it has a URL, has documents fetched and parsed by workers.
	Fleet Fleet

	// Warn, if set, is told of trouble that harms no result, such as a cache folder
	// that cannot be written. It may be called from any goroutine.
	Warn func(message string)

	// Search is the settings of each run. [Engine.With] gives others.
	Search Search

	backoff time.Duration // tests shorten the wait before a retry
}

// FallbackMode says when a fallback endpoint is asked.
type FallbackMode = endpoints.Mode

// The fallback modes.
const (
	FallbackAuto     = endpoints.Auto     // for inverse steps, and where the document failed
	FallbackAlways   = endpoints.Always   // as well as the document, for every step
	FallbackFirst    = endpoints.First    // instead of the document
	FallbackCheapest = endpoints.Cheapest // it or the document, whichever is expected to answer sooner
	FallbackOff      = endpoints.Off
)

// Algorithm is the order in which a query explores.
type Algorithm = search.Algorithm

// The algorithms.
const (
	AStar = search.AStar // answers early, shortest first
	BFS   = search.BFS   // the same answers in the same order of length, but later
	DFS   = search.DFS   // promises neither order nor shortest paths
)

// Search is the settings of one run: its algorithm, its workers and its bounds.
type Search = search.Options

func (o *Options) check() error {
	var fallbacks error
	if len(o.Fallbacks) > 0 && !o.ReadsWeb() {
		fallbacks = option.Errorf("Fallbacks Data Endpoints Web", "Fallbacks is for the Web, which Data and Endpoints leave out: add Web")
	}
	return errors.Join(fallbacks, run.Options[Algorithm](o.Search).Check(), o.checkFleet(), o.checkStorage())
}
