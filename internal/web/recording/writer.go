package recording

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"errors"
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
	file    *os.File
	regular bool
	zip     *gzip.Writer // nil for a plain file
	buffer  bytes.Buffer
	// replacing says that the file still holds an earlier recording. Until commit, records wait in the buffer.
	replacing bool
}

// openWriter opens or creates a file, which is compressed unless its name ends in .warc.
// It changes nothing that the file holds.
func openWriter(path string, private bool) (*writer, error) {
	mode, access := os.FileMode(0o666), os.O_RDWR
	if private {
		mode = 0o600
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		access = os.O_WRONLY // a pipe or a device
	} else if err == nil && info.Size() > 0 && !isWARC(path) {
		return nil, fmt.Errorf("%s exists and is not a recording: choose another name, or delete it first", path)
	}
	file, err := os.OpenFile(path, access|os.O_CREATE, mode)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() && inUse(file) {
		err = fmt.Errorf("another run is recording to %s", path)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	w := &writer{file: file, regular: info.Mode().IsRegular()}
	w.replacing = w.regular && info.Size() > 0
	w.compress(!strings.HasSuffix(strings.ToLower(path), ".warc"))
	return w, nil
}

func (w *writer) compress(on bool) {
	if w.zip = nil; on {
		w.zip = gzip.NewWriter(nil)
	}
}

// cutAt drops what the file holds past a length, and has the writer go on from there.
func (w *writer) cutAt(length int64) error {
	_, err := w.file.Seek(length, io.SeekStart)
	return cmp.Or(err, w.file.Truncate(length))
}

// commit lets go of an earlier recording, if the file holds one.
func (w *writer) commit() error {
	if !w.replacing {
		return nil
	}
	w.replacing = false
	if err := w.cutAt(0); err != nil {
		return err
	}
	return w.write()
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
	var head []byte
	if err == nil {
		defer plain.Close()
		head, err = io.ReadAll(io.LimitReader(plain, int64(len(warcMagic))))
	}
	// A crash may have cut the very first record, which is small.
	info, _ := file.Stat()
	cut := errors.Is(err, io.ErrUnexpectedEOF) && info != nil && info.Size() < 512
	return string(head) == warcMagic || cut && strings.HasPrefix(warcMagic, string(head))
}

// write hands the records to the system at once, so that a kill loses none that were written before.
func (w *writer) write(records ...record) error {
	for _, r := range records {
		if err := w.marshal(r); err != nil {
			return err
		}
	}
	if w.replacing {
		return nil
	}
	_, err := w.buffer.WriteTo(w.file)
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
