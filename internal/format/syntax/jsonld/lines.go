package jsonld

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

// workPerByte is the context processing that each byte of a line adds to the
// allowance, so that a dump of any length can be read, in time linear in it.
const workPerByte = 64

// around is what may stand round the document on a line: white space, the separator
// of RFC 7464, and the byte-order mark of a file that was appended to another.
const around = " \t\r\n\x1E\uFEFF"

// Read reads one document, or a stream that has a document on each line.
// Declared says that it was sent as JSON-LD.
func (r *Reader) Read(in *bufio.Reader, base string, declared bool) error {
	var text []byte
	var lines [][]byte // the first that are not blank
	for len(lines) < 3 && !r.out.Strict {
		start := len(text)
		var err error
		if text, err = appendLine(text, in); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if line := bytes.Trim(text[start:], around); len(line) > 0 {
			lines = append(lines, line)
		}
		if err != nil {
			break
		}
	}
	all := io.MultiReader(bytes.NewReader(text), in)
	if inLines(lines) {
		return r.readLines(bufio.NewReader(all), base, declared)
	}
	text, err := sink.ReadWhole(all)
	if err != nil {
		return err
	}
	return r.Parse(text, base, declared)
}

// inLines tells from the first lines whether each is a document, even if the very first is broken.
func inLines(lines [][]byte) bool {
	whole := func(i int) bool { return i < len(lines) && lines[i][0] == '{' && json.Valid(lines[i]) }
	return len(lines) > 1 && lines[1][0] == '{' && (whole(0) || whole(1) && whole(2))
}

func (r *Reader) readLines(in *bufio.Reader, base string, declared bool) error {
	defer func() { r.out.Part, r.HAL = 0, nil }()
	var line []byte
	for r.linesBefore = 0; ; r.linesBefore++ {
		var end error
		if line, end = appendLine(line[:0], in); end != nil && !errors.Is(end, io.EOF) {
			return end
		}
		if text := bytes.Trim(line, around); len(text) > 0 {
			r.out.Part, r.HAL, r.invalid = r.linesBefore+1, nil, nil
			r.work = max(0, r.work-workPerByte*len(text))
			if err := r.readLine(text, base, declared); err != nil {
				return err
			}
		}
		if end != nil {
			return nil
		}
	}
}

// readLine returns only an error that ends the stream.
func (r *Reader) readLine(text []byte, base string, declared bool) error {
	before := len(r.out.Skipped)
	err := r.Parse(text, base, declared)
	fault, ok := errors.AsType[*sink.Error](err)
	if ok && !errors.Is(err, sink.ErrLimit) && (!errors.Is(err, sink.ErrNotRDF) || r.out.Triples+r.out.SkippedCount > 0) {
		err = r.out.Skip(fault)
	}
	for i, fault := range r.out.Skipped[before:] {
		if fault.Line == 0 {
			r.out.Skipped[before+i] = &sink.Error{Line: r.linesBefore + 1, Message: fault.Message, Err: fault.Err}
		}
	}
	return err
}

// appendLine appends the next line with its end. The error is io.EOF after the last.
func appendLine(text []byte, in *bufio.Reader) ([]byte, error) {
	for start := len(text); ; {
		part, err := in.ReadSlice('\n')
		if text = append(text, part...); len(text)-start > sink.MaxWhole || start > 3*sink.MaxWhole {
			return nil, &sink.Error{Message: fmt.Sprintf("a JSON-LD document may be at most %d MiB", sink.MaxWhole>>20), Err: sink.ErrLimit}
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return text, err
		}
	}
}
