package client

import (
	"maps"
	"net/http"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/source"
)

// Store is a cache as a client uses it.
type Store interface {
	Values
	// Layer is a [Layer].
	Layer(next Exchanger) Exchanger
}

// CheckSize returns the failure that fetching a body of this size would meet, if any.
func CheckSize(req *Request, size, limit int64) error {
	if limit <= 0 || size <= limit || req.Prefix > 0 {
		return nil
	}
	return &Error{Reason: source.TooLarge, URL: req.URL.String(), Detail: tooLarge(limit).Error()}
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
