package packed

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestRoundTrip(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for _, count := range []int{0, 1, 7, 64, 20_000} {
		var buf bytes.Buffer
		w, values, widths, bits := NewWriter(&buf), make([]uint64, count), make([]uint64, count), uint64(0)
		for i := range values {
			widths[i] = r.Uint64N(MaxWidth + 1)
			values[i], bits = r.Uint64()&Mask(widths[i]), bits+widths[i]
			w.Put(values[i], widths[i])
		}
		if err := w.Close(); err != nil || uint64(buf.Len()) != Size(bits, 1) {
			t.Fatalf("%d bits took %d bytes: %v", bits, buf.Len(), err)
		}
		data, bit := append(buf.Bytes(), make([]byte, 8)...), uint64(0)
		for i, want := range values {
			if got := Load(data, bit) & Mask(widths[i]); got != want {
				t.Fatalf("value %d of %d bits = %#x, want %#x", i, widths[i], got, want)
			}
			bit += widths[i]
		}
	}
}
