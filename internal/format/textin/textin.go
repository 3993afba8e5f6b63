// Package textin turns bytes, as people and servers save them, into UTF-8 text.
package textin

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	// markBytes is how much of the start tells UTF-16 and UTF-32 from the rest.
	markBytes = 8
	// evidenceBytes is how much text, from the first byte that is not ASCII, must
	// read as UTF-8 to overrule a declared charset.
	evidenceBytes = 1024
)

// NewReader returns the text of r in UTF-8, without a byte-order mark.
//
// The bytes count for more than charset, which may be empty, unknown or wrong.
// UTF-16 and UTF-32 are told by their mark or by their zero bytes. Text that
// reads as UTF-8 is UTF-8, because servers declare Latin-1 by default and real
// Latin-1 is almost never valid UTF-8. Where no charset applies, bytes that are
// not UTF-8 pass through, for the caller to report with their place.
func NewReader(r io.Reader, charset string) io.Reader {
	return &reader{source: r, charset: charset}
}

// ReadAll returns the whole text of r, read as by [NewReader] with no charset.
// Text in a legacy code page is an error: nothing says which page it is.
func ReadAll(r io.Reader) (string, error) {
	text, err := io.ReadAll(NewReader(r, ""))
	if err != nil {
		return "", err
	}
	for i := 0; i < len(text); {
		c, size := utf8.DecodeRune(text[i:])
		if c == utf8.RuneError && size == 1 {
			line := 1 + bytes.Count(text[:i], []byte("\n"))
			return "", fmt.Errorf("line %d: byte 0x%02X is not UTF-8; save the file as UTF-8", line, text[i])
		}
		i += size
	}
	return string(text), nil
}

// IsLegacy reports whether charset names a known encoding other than Unicode's.
func IsLegacy(charset string) bool { return legacy(charset) != nil }

func legacy(charset string) encoding.Encoding {
	if charset == "" || strings.EqualFold(charset, "utf-8") {
		return nil
	}
	charset = strings.NewReplacer("latin-", "latin", "latin_", "latin").Replace(strings.ToLower(charset))
	e, err := htmlindex.Get(charset)
	if err != nil {
		return nil
	}
	if name, _ := htmlindex.Name(e); strings.HasPrefix(name, "utf-") || name == "replacement" {
		return nil
	}
	return e
}

// reader settles the encoding on the first Read, so that making one never blocks.
type reader struct {
	source  io.Reader
	charset string
	text    io.Reader
	start   [markBytes]byte
}

func (r *reader) Read(p []byte) (int, error) {
	if r.text == nil {
		r.text = r.open()
	}
	return r.text.Read(p)
}

func (r *reader) open() io.Reader {
	all := readAhead(r.source, r.start[:0])
	if wide := wideEncoding(all.head); wide != nil {
		return wide.NewDecoder().Reader(all)
	}
	if rest, marked := bytes.CutPrefix(all.head, []byte("\uFEFF")); marked {
		all.head = bytes.TrimPrefix(rest, []byte("\uFEFF"))
		return all
	}
	if declared := legacy(r.charset); declared != nil {
		return &doubtful{source: all, declared: declared}
	}
	return all
}

// wideEncoding tells UTF-16 and UTF-32. Without a mark it relies on the first
// character being ASCII, as it is in every format that ldwalk reads.
func wideEncoding(b []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(b, []byte(mark)) }
	ascii := func(c byte) bool { return c >= '\t' && c < utf8.RuneSelf }
	switch {
	case has("\xFF\xFE\x00\x00"), len(b) >= 4 && ascii(b[0]) && b[1]|b[2]|b[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\x00\x00\xFE\xFF"), len(b) >= 4 && ascii(b[3]) && b[0]|b[1]|b[2] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case has("\xFF\xFE"), len(b) >= 2 && ascii(b[0]) && b[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case has("\xFE\xFF"), len(b) >= 2 && ascii(b[1]) && b[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// doubtful passes ASCII through, and chooses between UTF-8 and the declared
// encoding at the first byte on which they differ.
type doubtful struct {
	source   io.Reader
	declared encoding.Encoding
	chosen   io.Reader
}

func (d *doubtful) Read(p []byte) (int, error) {
	if d.chosen != nil {
		return d.chosen.Read(p)
	}
	const escape = 0x1B // starts the non-ASCII runs of ISO-2022-JP
	n, err := d.source.Read(p)
	plain := 0
	for plain < n && p[plain] < utf8.RuneSelf && p[plain] != escape {
		plain++
	}
	if plain == n {
		return n, err
	}
	rest := &replay{head: append(make([]byte, 0, evidenceBytes), p[plain:n]...), err: err}
	if err == nil {
		rest = readAhead(d.source, rest.head)
	}
	d.chosen = rest
	if p[plain] == escape || !readsAsUTF8(rest.head[:min(len(rest.head), evidenceBytes)]) {
		d.chosen = d.declared.NewDecoder().Reader(rest)
	}
	if plain > 0 {
		return plain, nil
	}
	return d.chosen.Read(p)
}

// readsAsUTF8 reports whether whole characters far outnumber the bytes that are
// not UTF-8. A stray byte or a cut must not turn all the rest into Latin-1.
func readsAsUTF8(b []byte) bool {
	whole, stray := 0, 0
	for utf8.FullRune(b) {
		c, size := utf8.DecodeRune(b)
		if size > 1 {
			whole++
		} else if c == utf8.RuneError {
			stray++
		}
		b = b[size:]
	}
	return whole > 2*stray
}

// replay gives bytes that were read ahead, and then the error that ended them or the rest.
type replay struct {
	head []byte
	err  error
	rest io.Reader
}

// readAhead fills head to its capacity. Unlike io.ReadFull it keeps r's own
// io.ErrUnexpectedEOF apart from a short text.
func readAhead(r io.Reader, head []byte) *replay {
	var err error
	for len(head) < cap(head) && err == nil {
		var n int
		n, err = r.Read(head[len(head):cap(head)])
		head = head[:len(head)+n]
	}
	return &replay{head: head, err: err, rest: r}
}

func (r *replay) Read(p []byte) (int, error) {
	if len(r.head) > 0 {
		n := copy(p, r.head)
		r.head = r.head[n:]
		return n, nil
	}
	if r.err != nil {
		return 0, r.err
	}
	return r.rest.Read(p)
}

// failure returns the error that ended the read-ahead, unless it was the end of the text.
func (r *replay) failure() error {
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}
