package recording

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/klauspost/compress/gzip"
	"github.com/nlnwa/gowarc/v3"

	"github.com/ldwalk/ldwalk/internal/format/textin"
)

const warcMagic = "WARC/"

// record is a WARC record that is yet to be written.
type record struct {
	kind    gowarc.RecordType
	id      string   // made up if empty
	fields  []string // names and values, in turn
	head    []byte   // the block is head and then payload
	payload []byte
}

func newID() string {
	return "<" + uuid.Must(uuid.NewRandomFromReader(rand.Reader)).URN() + ">" // crypto/rand cannot fail
}

// writer writes records to a file. It is not safe for concurrent use.
type writer struct {
	file   *os.File
	zip    *gzip.Writer // nil for a plain file
	buffer bytes.Buffer
}

// newWriter creates a file, which is compressed unless its name ends in .warc.
func newWriter(path string) (*writer, error) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 && !isWARC(path) {
		return nil, fmt.Errorf("%s exists and is not a recording: choose another name, or delete it first", path)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return nil, err
	}
	w := &writer{file: file}
	if !strings.HasSuffix(strings.ToLower(path), ".warc") {
		w.zip = gzip.NewWriter(nil)
	}
	return w, nil
}

// makePrivate keeps other users from reading the file.
func (w *writer) makePrivate() {
	if info, err := w.file.Stat(); err == nil && info.Mode().IsRegular() && info.Mode().Perm()&0o077 != 0 {
		_ = w.file.Chmod(0o600) // not every file system has permissions
	}
}

func isWARC(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	plain, err := textin.Decompress(file)
	if err != nil {
		return false
	}
	defer plain.Close()
	head, _ := io.ReadAll(io.LimitReader(plain, int64(len(warcMagic))))
	return string(head) == warcMagic
}

// write hands the records to the system at once, so that a kill loses none that were written before.
func (w *writer) write(records ...record) error {
	w.buffer.Reset()
	for _, r := range records {
		if err := w.marshal(r); err != nil {
			return err
		}
	}
	_, err := w.file.Write(w.buffer.Bytes())
	return err
}

func (w *writer) marshal(r record) error {
	gowarcSetup.Lock()
	builder := gowarc.NewRecordBuilder(r.kind, gowarc.WithNoValidation(), gowarc.WithBufferMaxMemBytes(int64(len(r.head)+len(r.payload)+1)))
	gowarcSetup.Unlock()
	if r.id == "" {
		r.id = newID()
	}
	builder.AddWarcHeader(gowarc.WarcRecordID, r.id)
	builder.AddWarcHeaderTime(gowarc.WarcDate, time.Now())
	for i := 0; i < len(r.fields); i += 2 {
		builder.AddWarcHeader(r.fields[i], r.fields[i+1])
	}
	digest := sha256.New()
	if _, err := io.Copy(io.MultiWriter(builder, digest), io.MultiReader(bytes.NewReader(r.head), bytes.NewReader(r.payload))); err != nil {
		return cmp.Or(err, builder.Close())
	}
	builder.AddWarcHeader(gowarc.WarcBlockDigest, fmt.Sprintf("sha256:%x", digest.Sum(nil)))
	if r.kind == gowarc.Response {
		builder.AddWarcHeader(gowarc.WarcPayloadDigest, fmt.Sprintf("sha256:%x", sha256.Sum256(r.payload)))
	}
	built, _, err := builder.Build()
	if err != nil {
		return err
	}
	defer built.Close()
	if w.zip == nil {
		_, _, err = gowarc.NewMarshaler().Marshal(&w.buffer, built, 0)
		return err
	}
	w.zip.Reset(&w.buffer) // the standard asks for a gzip member for each record
	_, _, err = gowarc.NewMarshaler().Marshal(w.zip, built, 0)
	return cmp.Or(err, w.zip.Close())
}
