package local

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/ulikunitz/xz"

	"github.com/ldwalk/ldwalk/internal/format/textin"
)

const (
	xzMagic       = "\xFD7zXZ\x00"
	tarHeaderSize = 512
	// deepestArchive ends an archive that holds itself.
	deepestArchive = 3
)

// decompress is [textin.Decompress], and reads xz as well.
func decompress(r io.Reader) (io.ReadCloser, error) {
	buffered := bufio.NewReaderSize(r, 32<<10)
	magic, err := buffered.Peek(len(xzMagic))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(magic) != xzMagic {
		return textin.Decompress(buffered)
	}
	raw := &xzInput{r: buffered}
	plain, err := xz.NewReader(raw)
	if err != nil {
		return nil, fmt.Errorf("reading the xz header: %w", raw.explain(err))
	}
	return io.NopCloser(xzOutput{plain, raw}), nil
}

// xzInput sees how a compressed stream ends. The decoder takes one that is cut between
// two of its parts for whole.
type xzInput struct {
	r     io.Reader
	last  [2]byte // but for the zeros that may pad it
	ended bool
}

func (in *xzInput) Read(p []byte) (int, error) {
	n, err := io.ReadFull(in.r, p)
	for _, b := range p[:n] {
		if b != 0 {
			in.last = [2]byte{in.last[1], b}
		}
	}
	if in.ended = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); in.ended && n > 0 {
		err = nil
	}
	return n, err
}

func (in *xzInput) explain(err error) error {
	if err != nil && in.ended && string(in.last[:]) != "YZ" {
		return io.ErrUnexpectedEOF
	}
	return err
}

type xzOutput struct {
	plain io.Reader
	raw   *xzInput
}

func (out xzOutput) Read(p []byte) (int, error) {
	n, err := out.plain.Read(p)
	return n, out.raw.explain(err)
}

func isTar(head string) bool {
	return len(head) == tarHeaderSize && (head[257:263] == "ustar\x00" || head[257:265] == "ustar  \x00")
}

func isZip(head string) bool {
	return strings.HasPrefix(head, "PK\x03\x04") || strings.HasPrefix(head, "PK\x05\x06")
}

// members is the state of reading one archive. Nothing is unpacked to the disk by its own name.
type members struct {
	archive *reading
	read    int
	passed  []string
}

// add reads a member, unless its name or its content says that it is not data.
func (m *members) add(ctx context.Context, name string, mode fs.FileMode, only bool, open func() (io.ReadCloser, error)) error {
	name = path.Clean("/" + strings.ReplaceAll(name, `\`, "/"))
	guess, r := guessByName(name), *m.archive
	r.name, r.scope, r.depth = r.name+name, fmt.Sprint(r.scope, "m", m.read+1), r.depth+1
	switch {
	case mode.IsDir() || guess == hidden:
		return nil
	case !mode.IsRegular() || guess == other && !only:
		m.passed = append(m.passed, r.name)
		return nil
	case r.depth > deepestArchive:
		return r.failed(fmt.Errorf("it lies more than %d archives deep", deepestArchive))
	}
	content, err := open()
	if err != nil {
		return r.failed(err)
	}
	defer content.Close()
	if err = r.content(ctx, content); guess == doubtful && !only && hasNoRDF(err) {
		m.passed = append(m.passed, r.name)
		return nil
	}
	m.read++
	return err
}

func (m *members) end() error {
	if m.read+len(m.passed) == 0 {
		return m.archive.failed(errors.New("the archive has no files"))
	}
	return m.archive.options.passOver(m.passed, m.read)
}

func (r *reading) tar(ctx context.Context, content io.Reader) error {
	counted := &countingReader{r: content, tell: func(int64) {}}
	archive, m := tar.NewReader(counted), &members{archive: r}
	for {
		if _, err := io.Copy(io.Discard, archive); err != nil {
			return r.failed(err)
		}
		before := counted.n
		header, err := archive.Next()
		if errors.Is(err, io.EOF) && counted.n-before < tarHeaderSize {
			err = io.ErrUnexpectedEOF // a whole archive ends in blocks of zeros
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return r.failed(err)
		}
		// A hard link is another name for a member that came before.
		if header.Typeflag == tar.TypeXGlobalHeader || header.Typeflag == tar.TypeLink {
			continue
		}
		if err := m.add(ctx, header.Name, header.FileInfo().Mode(), false, func() (io.ReadCloser, error) { return io.NopCloser(archive), nil }); err != nil {
			return err
		}
	}
	// The checksum of a compressed archive comes last.
	if _, err := io.Copy(io.Discard, content); err != nil {
		return r.failed(err)
	}
	return m.end()
}

func (r *reading) zip(ctx context.Context, content io.Reader, inPlace bool) error {
	return r.withFile(content, inPlace, func(path string) error {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		defer context.AfterFunc(ctx, func() { _ = f.Close() })()
		info, err := f.Stat()
		if err != nil {
			return err
		}
		file := &countingFile{File: f, tell: func(int64) {}}
		if inPlace {
			file.tell = r.progress
		}
		archive, err := zip.NewReader(file, info.Size())
		if errors.Is(err, zip.ErrFormat) {
			return r.failed(errors.New("the zip archive is truncated or damaged"))
		} else if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
			return r.failed(err)
		}
		m := &members{archive: r}
		for _, member := range archive.File {
			if err := m.add(ctx, member.Name, member.Mode(), len(archive.File) == 1, func() (io.ReadCloser, error) { return openZipped(member) }); err != nil {
				return err
			}
		}
		return m.end()
	})
}

// Methods of compression that 7-Zip and others put in zip archives.
const zipBzip2, zipZstd, zipXZ = 12, 93, 95

func openZipped(member *zip.File) (io.ReadCloser, error) {
	switch {
	case member.Flags&1 != 0:
		return nil, errors.New("it is encrypted: unpack the archive first")
	case member.Method == zipBzip2 || member.Method == zipZstd || member.Method == zipXZ:
		raw, err := member.OpenRaw()
		if err != nil {
			return nil, err
		}
		return decompress(raw)
	case member.Method != zip.Store && member.Method != zip.Deflate:
		return nil, fmt.Errorf("it is compressed by method %d, which ldwalk does not read: unpack the archive first", member.Method)
	}
	return member.Open()
}

// countingFile tells how many bytes have been read of a file, wherever they were.
type countingFile struct {
	*os.File
	tell func(int64)
	n    int64
}

func (c *countingFile) ReadAt(p []byte, at int64) (int, error) {
	n, err := c.File.ReadAt(p, at)
	c.n += int64(n)
	c.tell(c.n)
	return n, err
}
