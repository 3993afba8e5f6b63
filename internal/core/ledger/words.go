package ledger

import "github.com/ldwalk/ldwalk/source"

// The words of package source.
const (
	NotFound             = source.NotFound
	Forbidden            = source.Forbidden
	HTTPError            = source.HTTPError
	ServerError          = source.ServerError
	Throttled            = source.Throttled
	Timeout              = source.Timeout
	Unreachable          = source.Unreachable
	HostDown             = source.HostDown
	Truncated            = source.Truncated
	TooLarge             = source.TooLarge
	Redirects            = source.Redirects
	Robots               = source.Robots
	PrivateAddress       = source.PrivateAddress
	BadURL               = source.BadURL
	NotRDF               = source.NotRDF
	Syntax               = source.Syntax
	Context              = source.Context
	Offline              = source.Offline
	NotRecorded          = source.NotRecorded
	EndpointError        = source.EndpointError
	BlankNode            = source.BlankNode
	WorkerLost           = source.WorkerLost
	InverseFromDocuments = source.InverseFromDocuments
	InverseFromLiteral   = source.InverseFromLiteral
	Twin                 = source.Twin
	Stale                = source.Stale
	BackwardFromEndpoint = source.BackwardFromEndpoint
	NoLandmark           = source.NoLandmark
	SharedBudget         = source.SharedBudget
	SilentDocument       = source.SilentDocument
)

// Reason is source.Reason.
type Reason = source.Reason

// NoteKind is source.NoteKind.
type NoteKind = source.NoteKind
