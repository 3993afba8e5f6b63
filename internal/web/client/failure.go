package client

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/source"
)

// outcome is how one attempt ended.
type outcome struct {
	resp *Response
	err  error
	// strike is set if the failure may pass. It is the number of such failures in
	// a row that mean a dead origin.
	strike int
}

// The details of two failures start with fixed words, since their reasons do not tell them from others.
const (
	certificateDetail = "the server's certificate "
	proxyDetail       = "the proxy answered "
)

// IsCertificate reports whether the detail of an unreachable gap is about the server's certificate.
func IsCertificate(detail string) bool { return strings.Contains(detail, certificateDetail) }

// IsProxyRefusal reports whether the detail of a forbidden gap is about the proxy, and not the server.
func IsProxyRefusal(detail string) bool {
	return strings.HasPrefix(detail, proxyDetail) || strings.HasPrefix(detail, "HTTP 407")
}

// failure says what an error from the transport or the body means.
func (f *flight) failure(req *Request, timeout time.Duration, err error) outcome {
	e := &Error{Reason: source.Unreachable, URL: req.URL.String(), Detail: err.Error()}
	result := outcome{err: e, strike: deadSilences}
	if !f.connected.Load() {
		result.strike = deadConnections
	}
	fault, inBody := errors.AsType[*bodyError](err)
	certificate, badCertificate := errors.AsType[*tls.CertificateVerificationError](err)
	tunnel, noTunnel := errors.AsType[tunnelError](err)
	switch {
	case errors.Is(context.Cause(f.ctx), errTimeout):
		e.Reason, e.Detail = source.Timeout, fmt.Sprintf("no whole response within %s", timeout)
	case f.resending.Load():
		e.Detail = "the server refused the HTTP/2 stream"
	case f.ctx.Err() != nil:
		return outcome{err: context.Cause(f.ctx)}
	case errors.Is(err, errPrivate):
		return outcome{err: privateError(req.URL)}
	case errors.Is(err, errNotLoopback), errors.Is(err, http.ErrSchemeMismatch):
		result.strike = 0
	case badCertificate:
		e.Detail, result.strike = certificateDetail+certificateFault(certificate.Err), 0
	case noTunnel:
		if e.Detail = tunnel.Error(); !Transient(&Response{Status: int(tunnel)}) {
			result.strike = 0
		}
		if StatusError(req.URL, &Response{Status: int(tunnel)}).Reason == source.Forbidden {
			e.Reason = source.Forbidden
		}
	case inBody && fault.reason == "":
		return outcome{err: fault.err}
	case inBody:
		if e.Reason = fault.reason; e.Reason != source.Truncated {
			result.strike = 0
		}
	case errors.Is(err, io.EOF):
		e.Detail = "the connection was closed before any response"
	}
	return result
}

func certificateFault(err error) string {
	if unknown, ok := errors.AsType[x509.UnknownAuthorityError](err); ok && unknown.Cert != nil {
		return fmt.Sprintf("is signed by an unknown authority (%.100s), which --ca-file can add", unknown.Cert.Issuer)
	}
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
		if time.Now().Before(invalid.Cert.NotBefore) {
			return "is not valid until " + invalid.Cert.NotBefore.Format(time.DateOnly)
		}
		return "expired on " + invalid.Cert.NotAfter.Format(time.DateOnly)
	}
	if wrong, ok := errors.AsType[x509.HostnameError](err); ok {
		return "is not for the name " + wrong.Host
	}
	return "cannot be trusted: " + err.Error()
}

// tunnelError is the status with which a proxy turned down CONNECT.
type tunnelError int

func (e tunnelError) Error() string {
	return fmt.Sprintf("%s%d %s", proxyDetail, int(e), http.StatusText(int(e)))
}
