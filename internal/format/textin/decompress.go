package textin

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
)

// maxWindow bounds the memory that a zstd frame can demand. It is the limit of
// the zstd program itself, and covers every compression level and --long.
const maxWindow = 128 << 20

// Decompress unwraps one layer of gzip, bzip2 or zstd, told by its magic bytes,
// and passes anything else through. It does not bound the size of the result.
// Closing the result frees the decoder and leaves r open.
func Decompress(r io.Reader) (io.ReadCloser, error) {
	all := readAhead(r, make([]byte, 0, 10))
	if err := all.failure(); err != nil {
		return nil, err
	}
	switch magic := all.head; {
	case bytes.HasPrefix(magic, []byte("\x1F\x8B")):
		z, err := newGzip(all)
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return nil, fmt.Errorf("reading the gzip header: %w", err)
		}
		return z, nil
	case isBzip2(magic):
		return io.NopCloser(bzip2.NewReader(all)), nil
	case isZstd(magic):
		z, err := zstd.NewReader(all, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, fmt.Errorf("starting the zstd decoder: %w", err)
		}
		return z.IOReadCloser(), nil
	}
	return io.NopCloser(all), nil
}

// isBzip2 also checks the marker of the first block, since text can start with "BZh".
func isBzip2(magic []byte) bool {
	return len(magic) == 10 && string(magic[:3]) == "BZh" &&
		(string(magic[4:]) == "1AY&SY" || string(magic[4:]) == "\x17\x72\x45\x38\x50\x90")
}

// isZstd also knows the skippable frame with which pzstd starts a file.
func isZstd(magic []byte) bool {
	return len(magic) >= 4 &&
		(string(magic[:4]) == "\x28\xB5\x2F\xFD" || magic[0]&0xF0 == 0x50 && string(magic[1:4]) == "\x2A\x4D\x18")
}
