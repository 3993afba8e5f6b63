package cli

import (
	"testing"
	"time"
)

func TestProgressBar(t *testing.T) {
	for _, c := range []struct {
		stage       string
		done, total int64
		spent       time.Duration
		want        string
	}{
		{"", 0, 0, 0, ""},
		{"reading", 2_500_000, 0, time.Minute, "reading   2.5 MB"},
		{"reading", 0, 100, time.Minute, "reading   [                              ]   0%"},
		{"writing", 1, 2, time.Second, "writing   [===============               ]  50%"},
		{"sketching", 1, 4, 30 * time.Second, "sketching [=======                       ]  25%, about 1m30s left"},
		{"reading", 120, 100, time.Minute, "reading   [==============================] 100%"},
	} {
		var bar progressBar
		bar.set(c.stage, c.done, c.total)
		if got := bar.line(bar.started.Add(c.spent)); got != c.want {
			t.Errorf("got  %q\nwant %q", got, c.want)
		}
	}
}
