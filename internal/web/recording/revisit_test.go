package recording_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/web/client"
)

func TestARevisitIsReplayedFromItsOriginal(t *testing.T) {
	const (
		same      = "WARC-Profile: http://netpreserve.org/warc/1.1/revisit/identical-payload-digest"
		unchanged = "WARC-Profile: http://netpreserve.org/warc/1.0/revisit/server-not-modified"
		digest    = "WARC-Payload-Digest: sha1:AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"
	)
	var text strings.Builder
	add := func(kind, path, block string, fields ...string) {
		fields = append(fields, "WARC-Type: "+kind, "WARC-Record-ID: <urn:x:"+path+kind+">", "WARC-Target-URI: http://a.example/"+path,
			"WARC-Date: 2026-01-01T00:00:00Z", "Content-Type: application/http;msgtype=response", fmt.Sprint("Content-Length: ", len(block)))
		fmt.Fprintf(&text, "WARC/1.1\r\n%s\r\n\r\n%s\r\n\r\n", strings.Join(fields, "\r\n"), block)
	}
	add("revisit", "early", "", same, digest)
	add("response", "original", "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n4\r\ndata\r\n0\r\n\r\n", digest)
	add("revisit", "by-id", "HTTP/1.1 203 OK\r\nContent-Length: 99\r\n\r\n", same, "WARC-Refers-To: <urn:x:originalresponse>", "WARC-Truncated: length")
	add("revisit", "by-date", "HTTP/1.1 304 Not Modified\r\n\r\n", unchanged,
		"WARC-Refers-To-Target-URI: http://a.example/original", "WARC-Refers-To-Date: 2026-01-01T00:00:00Z")
	add("revisit", "original", "", unchanged)
	add("revisit", "elsewhere", "", same, "WARC-Refers-To: <urn:x:other>")
	add("revisit", "unknown", "", "WARC-Profile: urn:x:diff", "WARC-Refers-To: <urn:x:originalresponse>")
	session, _ := replay(t, write(t, text.String()), 0)
	for path, want := range map[string]string{
		"early": "200 data", "by-id": "203 data", "by-date": "200 data", "original": "200 data", "elsewhere": "not-recorded", "unknown": "not-recorded",
	} {
		if got := outcome(session, path, client.Request{}); got != want {
			t.Errorf("%s: %q, want %q", path, got, want)
		}
	}
}
