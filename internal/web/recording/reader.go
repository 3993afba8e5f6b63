package recording

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/nlnwa/gowarc/v3"
)

const (
	// maxWARCHeader bounds a record's header, which gowarc does not.
	maxWARCHeader = 256 << 10
	// maxHTTPHeader is the room in a block for an HTTP header, as in package fetch.
	maxHTTPHeader = 1 << 20
)

var errNoRecord = errors.New("no WARC record starts here")

// reader reads the records of an uncompressed stream, and hands out only sound ones.
type reader struct {
	in       *bufio.Reader
	maxBlock int64 // 0 for no bound
	checking gowarc.Unmarshaler
	skipping gowarc.Unmarshaler // keeps no block
}

func newReader(plain io.Reader, maxBody int64) *reader {
	r := &reader{in: bufio.NewReaderSize(plain, maxWARCHeader)}
	if maxBody > 0 {
		r.maxBlock = max(maxBody+maxHTTPHeader, maxBody) // the sum may overflow
	}
	gowarcSetup.Lock()
	defer gowarcSetup.Unlock()
	r.checking = gowarc.NewUnmarshaler(gowarc.WithSkipParseBlock(), gowarc.WithBufferMaxMemBytes(16<<20))
	r.skipping = gowarc.NewUnmarshaler(gowarc.WithNoValidation())
	return r
}

// next returns the header and block of the next record, or io.EOF. The block is
// nil if it is too large.
func (r *reader) next() (header *gowarc.WarcFields, block []byte, err error) {
	text, err := r.peekHeader()
	if err != nil {
		return nil, nil, err
	}
	size, err := strconv.ParseInt(field(text, gowarc.ContentLength), 10, 64)
	if err != nil || size < 0 {
		return nil, nil, errors.New("a record has no usable Content-Length")
	}
	// WARC 1.0 put the URL in angle brackets, as wget still does, and gowarc drops such a one.
	url := strings.Trim(field(text, gowarc.WarcTargetURI), "<>")
	unmarshaler, skip := r.checking, r.maxBlock > 0 && size > r.maxBlock
	if skip {
		unmarshaler = r.skipping
	}
	record, _, faults, err := unmarshaler.Unmarshal(r.in)
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return nil, nil, err
	}
	defer record.Close()
	record.WarcHeader().Set(gowarc.WarcTargetURI, url)
	for _, fault := range faults {
		if _, short := errors.AsType[*gowarc.ContentLengthError](fault); short {
			return nil, nil, io.ErrUnexpectedEOF
		}
		// Programs differ on what a payload's digest is of, but not on a block's.
		if _, wrong := errors.AsType[*gowarc.DigestError](fault); wrong && strings.HasPrefix(fault.Error(), "block") {
			return nil, nil, errors.New("a record does not match its digest, as happens if the file is edited or its line ends are converted")
		}
	}
	// A gzip member's checksum comes after its record.
	if _, err := r.in.Peek(1); errors.Is(err, gzip.ErrChecksum) {
		return nil, nil, err
	}
	if skip {
		return record.WarcHeader(), nil, nil
	}
	content, err := record.Block().RawBytes()
	if err != nil {
		return nil, nil, err
	}
	block = make([]byte, record.Block().Size())
	_, err = io.ReadFull(content, block)
	return record.WarcHeader(), block, err
}

// peekHeader returns the text of the header that comes next, and leaves it unread.
func (r *reader) peekHeader() ([]byte, error) {
	for {
		first, err := r.in.Peek(1)
		if err != nil {
			return nil, err
		}
		if first[0] != '\r' && first[0] != '\n' {
			break
		}
		_, _ = r.in.Discard(1) // it is in the buffer
	}
	for n := 1 << 10; ; n *= 2 {
		text, err := r.in.Peek(n)
		if start := text[:min(len(text), len(warcMagic))]; !strings.HasPrefix(warcMagic, string(start)) {
			return nil, errNoRecord
		}
		size := 0
		for line := range bytes.Lines(text) {
			if size += len(line); string(line) == "\r\n" || string(line) == "\n" {
				return text[:size], nil
			}
		}
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			return nil, fmt.Errorf("a record's header is longer than %d bytes", maxWARCHeader)
		case errors.Is(err, io.EOF):
			return nil, io.ErrUnexpectedEOF
		case err != nil:
			return nil, err
		}
	}
}

// field returns the value of a field in the text of a header.
func field(header []byte, name string) string {
	for line := range bytes.Lines(header) {
		if key, value, _ := bytes.Cut(line, []byte(":")); bytes.EqualFold(key, []byte(name)) {
			return string(bytes.TrimSpace(value))
		}
	}
	return ""
}
