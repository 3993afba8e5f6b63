package recording

import (
	"bytes"
	"cmp"
	"regexp"
	"strings"

	"github.com/nlnwa/gowarc/v3"

	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/source"
)

// revisit is a record that stands for a response whose payload an earlier one has (WARC 1.1, 6.7).
type revisit struct {
	*exchange
	names []string // by which to find the original, the surest first
	head  []byte   // its own HTTP header, if that describes the payload
}

// addOriginal makes a response known by each name that a revisit may give it.
func (l *loader) addOriginal(x *exchange, header *gowarc.WarcFields) {
	if !x.succeeded() || l.unended { // ldwalk writes no revisits
		return
	}
	for _, name := range []string{header.Get(gowarc.WarcRecordID), header.Get(gowarc.WarcPayloadDigest), x.url + " " + header.Get(gowarc.WarcDate), x.url} {
		if name != "" {
			l.originals[name] = x
		}
	}
}

func (l *loader) addRevisit(x *exchange, header *gowarc.WarcFields, block []byte) {
	x.failure = &failure{Reason: source.NotRecorded, URL: x.url, Detail: "the recording only refers to a copy in another file (a revisit record)"}
	url, err := weburl.WireURL(cmp.Or(strings.Trim(header.Get(gowarc.WarcRefersToTargetURI), "<>"), x.url))
	if err != nil {
		return
	}
	r := revisit{exchange: x, names: []string{header.Get(gowarc.WarcRefersTo), url + " " + header.Get(gowarc.WarcRefersToDate)}}
	// The standard forbids a guess at any other profile.
	switch profile := strings.Trim(header.Get(gowarc.WarcProfile), "<>"); {
	case strings.HasSuffix(profile, "identical-payload-digest"):
		r.names = append(r.names, header.Get(gowarc.WarcPayloadDigest))
		if head, _ := splitMessage(block); bytes.HasPrefix(head, []byte("HTTP/")) {
			r.head = bytes.Clone(head)
		}
	case strings.HasSuffix(profile, "server-not-modified"):
		r.names = append(r.names, url)
	default:
		return
	}
	l.revisits = append(l.revisits, r)
}

// splitMessage returns the header of an HTTP message, with its last line end but not the empty line, and its body.
func splitMessage(message []byte) (head, body []byte) {
	size := 0
	for line := range bytes.Lines(message) {
		if len(bytes.TrimSpace(line)) == 0 {
			return message[:size], message[size+len(line):]
		}
		size += len(line)
	}
	return message, nil
}

// codingField matches the fields that say how a body is framed and coded, which stay those of the original.
var codingField = regexp.MustCompile(`(?im)^(content-length|content-encoding|transfer-encoding):.*\n?`)

// followRevisits gives each revisit the payload of its original, wherever in the file that is.
func (l *loader) followRevisits() error {
	for _, r := range l.revisits {
		var original *exchange
		for _, name := range r.names {
			original = cmp.Or(original, l.originals[name])
		}
		if original == nil {
			continue
		}
		r.failure, r.response, r.status = nil, original.response, original.status
		if r.head == nil {
			continue
		}
		if err := l.out.Flush(); err != nil {
			return err
		}
		message, err := l.read(original.response)
		if err != nil {
			return err
		}
		head, body := splitMessage(message)
		own := bytes.TrimRight(codingField.ReplaceAll(r.head, nil), "\r\n")
		l.spoolResponse(r.exchange, string(own)+"\r\n"+string(bytes.Join(codingField.FindAll(head, -1), nil))+"\r\n", body)
	}
	return nil
}
