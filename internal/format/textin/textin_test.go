package textin_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"

	"github.com/ldwalk/ldwalk/internal/format/textin"
)

func TestNewReader(t *testing.T) {
	ascii := strings.Repeat("a", 10_000)
	for _, c := range []struct{ bytes, charset, want string }{
		{"", "latin1", ""},
		{"a", "", "a"},
		{"\xEF\xBB\xBFZoë", "latin1", "Zoë"},
		{"\xFF\xFEZ\x00o\x00\xEB\x00", "", "Zoë"},
		{"\xFE\xFF\x00Z\x00o\x00\xEB", "utf-8", "Zoë"},
		{"Z\x00o\x00\xEB\x00", "", "Zoë"},
		{"\x00Z\x00o\x00\xEB", "utf-16le", "Zoë"},
		{"\xFF\xFE\x00\x00\xEB\x00\x00\x00", "", "ë"},
		{"\x00\x00\x00Z", "", "Z"},
		{"Zo\xEB", "ISO-8859-1", "Zoë"},
		{ascii + "\x93Zo\xEB\x94" + ascii, "Latin-1", ascii + "“Zoë”" + ascii},
		{ascii + strings.Repeat("€", 1000), "ISO-8859-1", ascii + strings.Repeat("€", 1000)},
		{"\xCC\xE8\xF0", "windows-1251", "Мир"},
		{"Zoë \xA0 Brontë, née", "latin1", "Zoë \xA0 Brontë, née"},
		{"Zo\xEB", "no-such-charset", "Zo\xEB"},
	} {
		for _, r := range []io.Reader{strings.NewReader(c.bytes), iotest.OneByteReader(strings.NewReader(c.bytes)), iotest.DataErrReader(strings.NewReader(c.bytes))} {
			if got, err := io.ReadAll(textin.NewReader(r, c.charset)); err != nil || string(got) != c.want {
				t.Errorf("%.20q as %q gave %.20q, %v", c.bytes, c.charset, got, err)
			}
		}
		broken := io.MultiReader(strings.NewReader(c.bytes), iotest.ErrReader(io.ErrUnexpectedEOF))
		if _, err := io.ReadAll(textin.NewReader(broken, c.charset)); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%.20q and a failed read gave %v", c.bytes, err)
		}
	}
}

func TestReadAllDoesNotGuessACodePage(t *testing.T) {
	if got, err := textin.ReadAll(strings.NewReader("\uFEFFZoë \uFFFD")); err != nil || got != "Zoë \uFFFD" {
		t.Errorf("%q, %v", got, err)
	}
	if _, err := textin.ReadAll(strings.NewReader("a\nZo\xEB")); err == nil || !strings.Contains(err.Error(), "line 2: byte 0xEB") {
		t.Error(err)
	}
}

func decompress(packed string) (string, error) {
	r, err := textin.Decompress(strings.NewReader(packed))
	if err != nil {
		return "", err
	}
	defer r.Close()
	text, err := io.ReadAll(r)
	return string(text), err
}

func TestDecompress(t *testing.T) {
	const text = "Zoë\n"
	var gzipped bytes.Buffer
	w := gzip.NewWriter(&gzipped)
	if _, err := io.WriteString(w, text); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	for name, packed := range map[string]string{
		"gzip":  gzipped.String(),
		"zstd":  string(zstd.EncodeTo(nil, []byte(text))),
		"bzip2": "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xdd\x84\x82\xc8\x00\x00\x00\xc3\x14\x00\x10\x00\x10\x00\x00\x80\x08\x08\x00\x20\x00\x21\x83\x41\x9a\x0d\x28\x71\x77\x24\x53\x85\x09\x0d\xd8\x48\x2c\x80",
	} {
		if got, err := decompress(packed + packed); err != nil || got != text+text {
			t.Errorf("two %s streams gave %q, %v", name, got, err)
		}
		for n := 10; n < len(packed); n++ {
			if got, err := decompress(packed[:n]); err == nil {
				t.Errorf("%s cut at %d gave %q and no error", name, n, got)
			}
		}
	}
	for _, plain := range []string{"", "a", "BZh is how this text starts"} {
		if got, err := decompress(plain); err != nil || got != plain {
			t.Errorf("%q gave %q, %v", plain, got, err)
		}
	}
	const gigabyteWindow = "\x28\xB5\x2F\xFD\x00\xA0\x01\x00\x00"
	if _, err := decompress(gigabyteWindow); !errors.Is(err, zstd.ErrWindowSizeExceeded) {
		t.Errorf("a window of 1 GiB gave %v", err)
	}
}

func TestBytesAfterTheEndOfGzip(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := io.WriteString(w, "ab"); errors.Join(err, w.Close()) != nil {
		t.Fatal("could not compress")
	}
	member := packed.String()
	for after, want := range map[string]string{
		"\n": "ab", strings.Repeat("\x00", 5000): "ab", "<!-- 0.2 s -->": "ab", member + "\r\n": "abab",
		// Each of these has lost a member, and is an error.
		member[:1]: "", member[:5]: "", member[:len(member)-1]: "", "x" + member[1:]: "", "\n" + member: "",
	} {
		r, err := textin.Decompress(strings.NewReader(member + after))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(r); (err != nil) != (want == "") || err == nil && string(got) != want {
			t.Errorf("with %.20q after it: %q, %v", after, got, err)
		}
	}
}
