package source

// Reason is the fixed word for why something could not be read. Scripts rely on
// these, and docs/guarantees.md lists them.
type Reason = string

// The reasons for a gap.
const (
	NotFound       Reason = "not-found"       // 404 or 410
	Forbidden      Reason = "forbidden"       // 401, 403 and the like
	HTTPError      Reason = "http-error"      // any other refusal
	ServerError    Reason = "server-error"    // 5xx, after the retries
	Throttled      Reason = "throttled"       // told to wait too often or too long
	Timeout        Reason = "timeout"         // no whole answer in time
	Unreachable    Reason = "unreachable"     // no connection, or one that broke
	HostDown       Reason = "host-down"       // not tried, since the host keeps failing
	Truncated      Reason = "truncated"       // the body or the result broke off
	TooLarge       Reason = "too-large"       // past a limit on size, nesting or expansion
	Redirects      Reason = "redirects"       // a loop, too many, or a bad Location
	Robots         Reason = "robots"          // robots.txt disallows it, or could not be read
	PrivateAddress Reason = "private-address" // an address that the user did not name
	BadURL         Reason = "bad-url"         // not an http or https URL that can be sent
	NotRDF         Reason = "not-rdf"         // a page with no RDF in it, such as a bot wall
	Syntax         Reason = "syntax"          // statements were skipped
	Context        Reason = "context"         // a JSON-LD context could not be read
	Offline        Reason = "offline"         // not in the cache
	NotRecorded    Reason = "not-recorded"    // not in the recording
	EndpointError  Reason = "endpoint-error"  // an endpoint's answer could not be used
	BlankNode      Reason = "blank-node"      // an endpoint cannot be asked about it
	WorkerLost     Reason = "worker-lost"     // every worker that took it died
	UnreadPages    Reason = "unread-pages"    // it has more pages, and the options say not to read them
	DescribedLate  Reason = "described-late"  // a row was out before a later document said more of its node
	SourceError    Reason = "source-error"    // a program's own source failed, and named no reason
)

// NoteKind is the fixed word for a kind of note.
type NoteKind = string

// The kinds of note.
const (
	InverseFromDocuments NoteKind = "inverse-from-documents"
	InverseFromLiteral   NoteKind = "inverse-from-literal"
	Twin                 NoteKind = "twin"
	Stale                NoteKind = "stale"
	BackwardFromEndpoint NoteKind = "backward-from-endpoint"
	NoLandmark           NoteKind = "no-landmark"
	SharedBudget         NoteKind = "shared-budget"
	DescribedElsewhere   NoteKind = "described-elsewhere"
	LabelsMissing        NoteKind = "labels-missing"
	NoAnswer             NoteKind = "no-answer"
	DegreeFromDocuments  NoteKind = "degree-from-documents"
	NotInData            NoteKind = "not-in-data"
	Table                NoteKind = "table"
	SilentDocument       NoteKind = "silent-document"
)

// Stop is the fixed word for what cut a run short, in [Report.StoppedBy].
type Stop = string

// What can stop a run.
const (
	StopLimit       Stop = "limit"
	StopMaxLength   Stop = "max-length"
	StopMaxRequests Stop = "max-requests"
	StopMaxTriples  Stop = "max-triples"
	StopMaxMemory   Stop = "max-memory"
	StopMaxWork     Stop = "max-work" // a search for paths tried too many edges since its last
	StopApprox      Stop = "approx"   // only the sketches' paths were tried
	StopTimeout     Stop = "timeout"
	StopInterrupt   Stop = "interrupt"
)
