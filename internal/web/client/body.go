package client

import (
	"bytes"
	"compress/flate"
	"compress/zlib"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/source"
)

// maxErrorBody is how much is read of a response that is not 2xx: enough for an
// endpoint's error message, and to keep the connection after the usual error page.
const maxErrorBody = 64 << 10

// bodyError is a failure to read a body. With no reason it is the Stream function's own.
type bodyError struct {
	reason source.Reason
	err    error
}

func (e *bodyError) Error() string { return e.err.Error() }

func readBody(resp *Response, raw *http.Response, req *Request, limit int64) error {
	if resp.Status/100 != 2 {
		// The status is the answer, whatever becomes of the body.
		if body, err := Decode(io.LimitReader(raw.Body, maxErrorBody), raw.Header); err == nil {
			resp.Body, _ = io.ReadAll(io.LimitReader(body, maxErrorBody))
			body.Close()
		}
		return nil
	}
	if req.Prefix > 0 {
		limit = 0
	}
	if limit > 0 && raw.ContentLength > limit {
		return tooLarge(limit)
	}
	decoded, err := Decode(raw.Body, raw.Header)
	if err != nil {
		return classify(err)
	}
	defer decoded.Close()
	body := &boundedReader{r: decoded, limit: limit}
	if req.Prefix > 0 {
		body.r = io.LimitReader(decoded, req.Prefix)
	}
	if req.Stream != nil {
		if err := req.Stream(resp, body); body.fault == nil && err != nil {
			return &bodyError{err: err}
		}
		_, _ = io.Copy(io.Discard, body) // its error is body.fault
		return body.fault
	}
	resp.Body, err = readAll(body, raw.ContentLength, req.Account.Ledger)
	resp.Unframed = raw.ContentLength < 0 && raw.ProtoMajor == 1 && raw.Close && len(raw.TransferEncoding) == 0
	if err == nil && resp.Unframed && len(resp.Body) == 0 && !req.API {
		// This is what a server that dies after its headers looks like.
		return classify(errNoBody)
	}
	return err
}

// readAll reads a body, and charges the run for it meanwhile. The caller charges for what it keeps.
func readAll(body io.Reader, length int64, book *ledger.Ledger) (data []byte, err error) {
	defer func() { book.Charge(-int64(cap(data))) }()
	// A server's word for the length is good for a first guess, and no more.
	for size := min(max(length, 64), 1<<20) + 1; err == nil; {
		if len(data) == cap(data) {
			if book.Charge(size - int64(cap(data))); book.MaxMemory > 0 && book.Memory() > book.MaxMemory {
				book.Charge(int64(cap(data)) - size)
				return data, &bodyError{err: ledger.StopMaxMemory}
			}
			data, size = append(make([]byte, 0, size), data...), 2*size
		}
		var n int
		n, err = body.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
	}
	if err == io.EOF {
		err = nil
	}
	return data, err
}

var (
	errCoding = errors.New("unknown Content-Encoding")
	errNoBody = errors.New("the connection was closed after the headers")
)

// Decode undoes a body's content coding, and takes the headers that speak of the
// coded body out of header. Gzip and zstd are told by their first bytes, since
// servers both send them undeclared and declare them unsent; a .gz file may be
// compressed once more on the way.
func Decode(body io.Reader, header http.Header) (io.ReadCloser, error) {
	coding := strings.ToLower(strings.TrimSpace(header.Get("Content-Encoding")))
	header.Del("Content-Encoding")
	header.Del("Content-Length")
	switch coding {
	case "br", "compress":
		return nil, fmt.Errorf("%w %q", errCoding, coding)
	case "deflate":
		return inflate(body)
	}
	outer, err := textin.Decompress(body)
	if err != nil || coding == "" {
		return outer, err
	}
	inner, err := textin.Decompress(outer)
	if err != nil {
		outer.Close()
		return nil, err
	}
	return twoLayers{inner, outer}, nil
}

type twoLayers struct {
	io.ReadCloser
	outer io.Closer
}

func (t twoLayers) Close() error { return errors.Join(t.ReadCloser.Close(), t.outer.Close()) }

// inflate reads "deflate" with the zlib wrapper that the standard asks for, or without.
func inflate(body io.Reader) (io.ReadCloser, error) {
	var head [2]byte
	n, err := io.ReadFull(body, head[:])
	if err != nil {
		return nil, err
	}
	body = io.MultiReader(bytes.NewReader(head[:n]), body)
	if head[0]&0x0f == 8 && (int(head[0])<<8|int(head[1]))%31 == 0 {
		return zlib.NewReader(body)
	}
	return flate.NewReader(body), nil
}

// boundedReader stops at the size limit, and remembers the first fault of the body.
type boundedReader struct {
	r     io.Reader
	limit int64
	read  int64
	fault error
}

func (b *boundedReader) Read(p []byte) (int, error) {
	if b.fault != nil {
		return 0, b.fault
	}
	n, err := b.r.Read(p)
	switch b.read += int64(n); {
	case b.limit > 0 && b.read > b.limit:
		b.fault = tooLarge(b.limit)
	case err != nil && err != io.EOF:
		b.fault = classify(err)
	default:
		return n, err
	}
	return n, b.fault
}

func classify(err error) error {
	if errors.Is(err, errCoding) {
		return &bodyError{source.NotRDF, err}
	}
	return &bodyError{source.Truncated, fmt.Errorf("the body broke off: %w", err)}
}

func tooLarge(limit int64) error {
	return &bodyError{source.TooLarge, fmt.Errorf("larger than the limit of %d bytes", limit)}
}
