package recording

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/textproto"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
	"unique"

	"github.com/nlnwa/gowarc/v3"

	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/scratch"
)

// Open reads a WARC file, compressed or not, up to its end or to the first damage.
// Bodies go to a temporary file. One larger than maxBody, unless that is 0, is a
// failure when it is asked for.
func Open(ctx context.Context, path string, maxBody int64) (*Replay, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	// Closing the file ends a long record, and a read that waits on a pipe.
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	plain, err := textin.Decompress(file)
	if err != nil {
		return nil, fmt.Errorf("%s is not a WARC file: %w", path, err)
	}
	defer plain.Close()
	spool, err := scratch.Create("")
	if err != nil {
		return nil, err
	}
	l := &loader{
		Replay: &Replay{
			Mirrors: map[string]string{}, path: path, maxBody: maxBody, spool: spool,
			byTarget: map[target][]*exchange{}, memo: map[string]span{},
		},
		out: bufio.NewWriterSize(spool, 64<<10), byID: map[string]*exchange{}, originals: map[string]*exchange{},
	}
	err = l.load(newReader(plain, maxBody))
	if err = cmp.Or(context.Cause(ctx), err, l.followRevisits(), l.out.Flush()); err != nil {
		return nil, errors.Join(err, spool.Close())
	}
	l.index()
	l.dropClosedGaps()
	return l.Replay, nil
}

// loader is a Replay being read.
type loader struct {
	*Replay
	out       *bufio.Writer // to the spool; Flush reports any failure
	written   int64
	byID      map[string]*exchange // by the ID of each of its records, and those that they name
	unended   bool                 // a recording of ldwalk's has begun, and not ended
	began     int                  // the number of exchanges before it
	resumedAt int                  // the number of gaps before the last resumption

	originals map[string]*exchange // other programs' responses, by the names that revisits use
	revisits  []revisit
}

var errVersion = errors.New("it was recorded by a later version of ldwalk: upgrade to read it")

func (l *loader) load(in *reader) error {
	for n := 0; ; n++ {
		header, block, err := in.next()
		if err == nil {
			err = l.add(header, block)
		}
		switch {
		case err == nil:
			continue
		case errors.Is(err, errVersion):
			return fmt.Errorf("%s: %w", l.path, err)
		case n == 0 && errors.Is(err, io.EOF):
			return fmt.Errorf("%s is empty", l.path)
		case n == 0 && errors.Is(err, errNoRecord):
			return fmt.Errorf("%s is not a WARC file", l.path)
		case n == 0:
			return fmt.Errorf("%s has no whole WARC record: %w", l.path, err)
		case errors.Is(err, io.EOF) && !l.unended:
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			l.Damage = fmt.Sprintf("the recording was cut short after record %d", n)
		default:
			l.Damage, l.unreadable = fmt.Sprintf("the recording is damaged after record %d (%v)", n, err), true
		}
		return nil
	}
}

func (l *loader) add(header *gowarc.WarcFields, block []byte) error {
	warcType, kind := strings.ToLower(header.Get(gowarc.WarcType)), header.Get(kindField)
	switch {
	case warcType == "warcinfo":
		return l.addInfo(block)
	case kind == kindEnd:
		return l.addEnd(block)
	case kind == kindMemo:
		return l.addMemo(block)
	case warcType == "metadata" && kind != kindFailure:
		return nil
	}
	u, err := weburl.ParseURL(header.Get(gowarc.WarcTargetURI))
	if err != nil {
		return nil // a record about something else, such as a DNS look-up or a crawler's log
	}
	x := l.exchangeOf(header, u.String())
	switch warcType {
	case "request":
		x.api = kind == kindAPI
		if name, err := weburl.WireURL(header.Get(nameField)); err == nil {
			x.names = []string{name}
		}
		x.readRequest(block)
	case "metadata":
		x.failure = &failure{}
		return json.Unmarshal(block, x.failure)
	case "revisit":
		l.addRevisit(x, header, block)
	case "resource":
		head := fmt.Sprintf("HTTP/1.1 200 OK\r\nContent-Type: %s\r\n\r\n", header.Get(gowarc.ContentType))
		l.addResponse(x, header, head, block)
	case "response":
		l.addResponse(x, header, "", block)
	}
	return nil
}

// exchangeOf returns the exchange that a record is part of. Programs differ on
// whether the request or the response comes first, and on which names the other.
func (l *loader) exchangeOf(header *gowarc.WarcFields, url string) *exchange {
	ids := append(header.GetAll(gowarc.WarcConcurrentTo), header.Get(gowarc.WarcRecordID))
	var x *exchange
	for _, id := range ids {
		if known := l.byID[id]; known != nil && known.url == url {
			x = known
		}
	}
	if x == nil {
		x = &exchange{target: target{url: url}}
		l.exchanges = append(l.exchanges, x)
	}
	for _, id := range ids {
		if id != "" {
			l.byID[id] = x
		}
	}
	return x
}

func (x *exchange) readRequest(block []byte) {
	in := textproto.NewReader(bufio.NewReader(bytes.NewReader(block)))
	line, _ := in.ReadLine()
	header, _ := in.ReadMIMEHeader() // what could be read of it will do
	x.accept = unique.Make(header.Get("Accept")).Value()
	switch method, _, _ := strings.Cut(line, " "); method {
	case http.MethodGet:
	case http.MethodPost:
		body, _ := io.ReadAll(in.R)
		x.post = postDigest(body)
	default:
		x.foreign = true
	}
}

func postDigest(body []byte) string {
	sum := sha256.Sum256(body)
	return string(sum[:])
}

func (l *loader) addResponse(x *exchange, header *gowarc.WarcFields, head string, block []byte) {
	if block == nil {
		x.oversize = true
		return
	}
	x.truncated = header.Has(gowarc.WarcTruncated) || header.Has(gowarc.WarcSegmentNumber)
	x.date, _ = time.Parse(time.RFC3339, header.Get(gowarc.WarcDate))
	l.spoolResponse(x, head, block)
	l.addOriginal(x, header)
}

func (l *loader) spoolResponse(x *exchange, head string, block []byte) {
	x.response = span{l.written, int64(len(head) + len(block))}
	_, _ = l.out.WriteString(head)
	_, _ = l.out.Write(block)
	l.written += x.response.size
	if fields := strings.Fields(head + string(block[:min(len(block), 16)])); len(fields) > 1 {
		x.status, _ = strconv.Atoi(fields[1])
	}
}

func (l *loader) addMemo(block []byte) error {
	if block == nil {
		return nil // too large; a look-up then goes to the exchanges, and finds its gap there
	}
	start := l.written
	_, _ = l.out.Write(block)
	l.written += int64(len(block))
	if !eachMemo(block, func(key string, offset, size int) { l.memo[key] = span{start + int64(offset), int64(size)} }) {
		return errors.New("a record of remembered values is malformed")
	}
	return nil
}

func (l *loader) addInfo(block []byte) error {
	for line := range strings.Lines(string(block)) {
		name, value, _ := strings.Cut(line, ":")
		switch value = strings.TrimSpace(value); name {
		case infoResumes:
			l.unended, l.resumedAt = false, len(l.gaps)
		case infoVersion:
			if value != strconv.Itoa(Version) {
				return errVersion
			}
			if l.unended {
				l.Damage = "one of the recordings in the file was cut short"
			}
			l.unended, l.began = true, len(l.exchanges)
		case infoMirror:
			var pair [2]string
			if err := json.Unmarshal([]byte(value), &pair); err != nil {
				return err
			}
			l.Mirrors[pair[0]] = pair[1]
		}
	}
	return nil
}

func (l *loader) addEnd(block []byte) error {
	l.unended = false
	if block == nil {
		return nil // too large; every failure then counts as a gap
	}
	var gaps []failure
	if err := json.Unmarshal(block, &gaps); err != nil {
		return err
	}
	l.gaps = append(l.gaps, gaps...)
	for _, x := range l.exchanges[l.began:] {
		x.judged = true
	}
	return nil
}

// index keeps one exchange for each request: the last that succeeded, or else the last.
func (l *loader) index() {
	all := l.exchanges
	l.exchanges = nil
next:
	for _, x := range all {
		if x.foreign || x.response.size == 0 && x.failure == nil && !x.oversize {
			continue
		}
		for _, earlier := range l.byTarget[x.target] {
			if earlier.accept == x.accept {
				names := slices.Concat(earlier.names, x.names)
				if x.succeeded() || !earlier.succeeded() {
					*earlier = *x
				}
				slices.Sort(names)
				earlier.names = slices.Compact(names)
				continue next
			}
		}
		l.byTarget[x.target] = append(l.byTarget[x.target], x)
		l.exchanges = append(l.exchanges, x)
	}
}

// dropClosedGaps takes back the gaps of earlier runs that a resumed one has read after all.
func (l *loader) dropClosedGaps() {
	answered := map[string]bool{} // the nodes that an endpoint has answered for
	for key := range l.memo {
		if fields := strings.SplitN(key, " ", 4); l.resumedAt > 0 && strings.HasPrefix(key, edgesKey) && len(fields) == 4 {
			answered[fields[2]] = true
		}
	}
	earlier := slices.DeleteFunc(slices.Clone(l.gaps[:l.resumedAt]), func(gap failure) bool {
		return mayPass(gap.Reason) && (answered[gap.Node] || slices.ContainsFunc(l.byTarget[target{url: gap.URL}], (*exchange).succeeded))
	})
	l.gaps = append(earlier, l.gaps[l.resumedAt:]...)
}
