package textin

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
)

const (
	gzipMagic = "\x1F\x8B\x08"
	// maxTrailer bounds what may follow the last member: padding to a block, or a server's footer.
	maxTrailer = 1 << 20
)

// members reads a gzip stream, and passes over bytes after its end as gzip does.
type members struct {
	z   *gzip.Reader
	in  *bufio.Reader
	err error
}

func newGzip(r io.Reader) (*members, error) {
	in := bufio.NewReader(r)
	z, err := gzip.NewReader(in)
	if err != nil {
		return nil, err
	}
	z.Multistream(false)
	return &members{z: z, in: in}, nil
}

func (m *members) Read(p []byte) (n int, err error) {
	for n == 0 && m.err == nil && len(p) > 0 {
		if n, m.err = m.z.Read(p); m.err == io.EOF { //nolint:errorlint // only the bare io.EOF is a clean end
			m.err = m.next()
		}
	}
	return n, m.err
}

func (m *members) Close() error { return m.z.Close() }

// next starts another member, or returns io.EOF. What may be a member with a cut or
// damaged header is an error, since passing over it would lose data in silence.
func (m *members) next() error {
	head, err := m.in.Peek(len(gzipMagic))
	switch {
	case string(head) == gzipMagic:
		err = m.z.Reset(m.in)
		if m.z.Multistream(false); errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		return err
	case len(head) == 0, err != nil && !errors.Is(err, io.EOF):
		return err
	case bytes.HasPrefix([]byte(gzipMagic), head):
		return io.ErrUnexpectedEOF
	}
	alike := 0
	for i, c := range head {
		if c == gzipMagic[i] {
			alike++
		}
	}
	rest, err := io.ReadAll(io.LimitReader(m.in, maxTrailer+1))
	switch {
	case err != nil:
		return err
	case alike >= 2, len(rest) > maxTrailer, bytes.Contains(rest, []byte(gzipMagic)):
		return gzip.ErrHeader
	}
	return io.EOF
}
