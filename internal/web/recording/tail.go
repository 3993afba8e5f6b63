package recording

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"strconv"

	"github.com/klauspost/compress/gzip"
	"github.com/nlnwa/gowarc/v3"
)

var (
	errDamaged    = errors.New("it is damaged before its end")
	errCompressed = errors.New("only a file that is plain, or has a gzip member for each record, can be added to")
)

// recordEnd follows the block of each record.
const recordEnd = "\r\n\r\n"

// wholeLength returns the length of a WARC file up to the end of its last whole record.
// Only a record that the end of the file cuts short is left out: any other fault is an error.
func wholeLength(ctx context.Context, file *os.File) (length int64, compressed bool, err error) {
	section := io.NewSectionReader(file, 0, math.MaxInt64)
	in := bufio.NewReaderSize(section, maxWARCHeader)
	head, _ := in.Peek(len(warcMagic))
	next := func() error { return skipRecord(in) }
	if compressed = len(head) > 0 && head[0] == 0x1f; compressed {
		var member gzip.Reader
		plain := bufio.NewReaderSize(&member, maxWARCHeader)
		next = func() error { return skipMember(in, &member, plain) }
	} else if !bytes.HasPrefix([]byte(warcMagic), head) {
		return 0, false, errCompressed
	}
	for ctx.Err() == nil {
		switch err := next(); {
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return length, compressed, nil
		case errors.Is(err, errCompressed):
			return 0, false, err
		case err != nil:
			return 0, false, errDamaged
		}
		read, _ := section.Seek(0, io.SeekCurrent) // it cannot fail
		length = read - int64(in.Buffered())
	}
	return 0, false, context.Cause(ctx)
}

func skipMember(in *bufio.Reader, member *gzip.Reader, plain *bufio.Reader) error {
	if err := member.Reset(in); err != nil {
		return err
	}
	member.Multistream(false)
	plain.Reset(member)
	for records := 0; ; records++ {
		switch err := skipRecord(plain); {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, io.ErrUnexpectedEOF) && (records > 1 || records == 1 && plain.Buffered() > 0):
			return errCompressed // to drop this member would lose whole records
		case err != nil:
			return err
		}
	}
}

// skipRecord returns io.EOF only where no record has begun.
func skipRecord(in *bufio.Reader) error {
	header, err := (&reader{in: in}).peekHeader()
	if err != nil {
		return err
	}
	size, err := strconv.Atoi(field(header, gowarc.ContentLength))
	if err != nil || size < 0 {
		return errDamaged
	}
	if _, err = in.Discard(len(header) + size + len(recordEnd)); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
