package turtle

import (
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/internal/format/syntax/sink"
)

const (
	windowSize = 64 << 10
	eof        = -1
	noMark     = -1
)

// window is the part of the input that is in memory. A token is scanned by
// offsets from pos, which moves only when the token is done, so that reading
// more never cuts one.
type window struct {
	r    io.Reader
	buf  []byte
	pos  int
	mark int // a place before pos to keep in memory, or noMark

	pending error // what the last Read returned
	failure error // why input that the parser asked for is missing, if not because it ended

	counted      int // the place in buf that line and column describe
	line, column int
}

// peek returns the byte at offset i, or eof.
func (w *window) peek(i int) int {
	if i += w.pos; i < len(w.buf) {
		return int(w.buf[i])
	}
	return w.peekFar(i)
}

func (w *window) peekFar(index int) int {
	i := index - w.pos
	for w.pos+i >= len(w.buf) {
		if !w.fill() {
			return eof
		}
	}
	return int(w.buf[w.pos+i])
}

// peekRune returns the character at offset i, or eof and 0. A byte that is not
// UTF-8 gives U+FFFD and 1.
func (w *window) peekRune(i int) (rune, int) {
	switch c := w.peek(i); {
	case c == eof:
		return eof, 0
	case c < utf8.RuneSelf:
		return rune(c), 1
	}
	for n := 1; n < utf8.UTFMax && !utf8.FullRune(w.buf[w.pos+i:]); n++ {
		w.peek(i + n)
	}
	return utf8.DecodeRune(w.buf[w.pos+i:])
}

// run returns the offset of the first byte from offset i on that is not of the class.
func (w *window) run(i int, class uint8) int {
	for {
		for n, c := range w.buf[w.pos+i:] {
			if classes[c]&class == 0 {
				return i + n
			}
		}
		i = len(w.buf) - w.pos
		if !w.fill() {
			return i
		}
	}
}

// text returns the bytes between two offsets. They are valid until the next peek or run.
func (w *window) text(from, to int) []byte { return w.buf[w.pos+from : w.pos+to] }

// fill reads more input, and reports whether there was any.
func (w *window) fill() bool {
	for w.pending == nil {
		if len(w.buf) == cap(w.buf) && !w.makeRoom() {
			break
		}
		var n int
		n, w.pending = w.r.Read(w.buf[len(w.buf):cap(w.buf)])
		if w.buf = w.buf[:len(w.buf)+n]; n > 0 {
			return true
		}
	}
	if !errors.Is(w.pending, io.EOF) {
		w.failure = w.pending
	}
	return false
}

func (w *window) makeRoom() bool {
	keep := w.pos
	if w.mark != noMark {
		keep, w.mark = w.mark, 0
	}
	w.count(keep)
	kept := w.buf[keep:]
	if len(kept) > cap(w.buf)/2 && cap(w.buf) < sink.MaxTerm {
		w.buf = make([]byte, 0, 2*cap(w.buf))
	}
	w.buf, w.pos, w.counted = append(w.buf[:0], kept...), w.pos-keep, 0
	if len(w.buf) == cap(w.buf) {
		line, column := w.place()
		message := fmt.Sprintf("a term is longer than %d MiB", sink.MaxTerm>>20)
		w.pending = &sink.Error{Line: line, Column: column, Message: message, Err: sink.ErrLimit}
	}
	return w.pending == nil
}

// count brings line and column up to a place in buf. Lines are counted in bulk,
// when their bytes leave memory or a fault needs a place, so scanning need not.
func (w *window) count(to int) {
	w.line, w.column = sink.Advance(w.line, w.column, w.buf[w.counted:to])
	w.counted = to
}

// place returns the line and column of pos.
func (w *window) place() (line, column int) {
	if w.mark == noMark {
		w.count(w.pos)
	} else {
		w.count(w.mark)
	}
	return sink.Advance(w.line, w.column, w.buf[w.counted:w.pos])
}
