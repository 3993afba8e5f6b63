package client

import (
	"maps"
	"net/http"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/source"
)

// Store is a cache as a client uses it.
type Store interface {
	Memo
	// Layer is a [Layer].
	Layer(next Exchanger) Exchanger
}

// CheckSize returns the failure that fetching a stored response would meet, if any.
func CheckSize(req *Request, resp *Response, limit int64) error {
	if limit <= 0 || int64(len(resp.Body)) <= limit || req.Prefix > 0 {
		return nil
	}
	return TooLarge(req, resp, limit)
}

// TooLarge returns the failure for a body past the limit. It keeps the header of a
// document, which may say where that is described. resp may be nil.
func TooLarge(req *Request, resp *Response, limit int64) *Error {
	e := &Error{Reason: source.TooLarge, URL: req.URL.String(), Detail: tooLarge(limit).Error()}
	if resp != nil && req.Stream == nil {
		e.Response = &Response{Status: resp.Status, Header: resp.Header, Born: resp.Born, Private: resp.Private}
	}
	return e
}

// StaleStatus is the Cache-Status (RFC 9211) of a stale copy.
const StaleStatus = "ldwalk; hit; detail=stale"

// IsStale reports whether a response with this header was handed out as a stale copy.
func IsStale(header http.Header) bool { return header.Get("Cache-Status") == StaleStatus }

// Impersonal returns a copy of a header without the fields that are about one
// connection (RFC 9111, 3.1) or one user's session.
func Impersonal(header http.Header) http.Header {
	kept := make(http.Header, len(header))
	maps.Copy(kept, header)
	for _, field := range FieldList(header, "Connection") {
		kept.Del(field)
	}
	for _, field := range [...]string{
		"Connection", "Keep-Alive", "Proxy-Connection", "Te", "Trailer", "Transfer-Encoding", "Upgrade",
		"Cookie", "Set-Cookie", "Set-Cookie2", "Authorization", "Authentication-Info",
		"Proxy-Authenticate", "Proxy-Authentication-Info", "Proxy-Authorization",
	} {
		delete(kept, field)
	}
	if location := kept.Get("Location"); weburl.Redact(location) != location {
		kept.Set("Location", weburl.Redact(location))
	}
	return kept
}
