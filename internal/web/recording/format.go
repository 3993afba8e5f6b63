// Package recording writes the exchanges of an engine to a WARC file, answers
// requests from such a file, and reads one as a graph. It reads other programs'
// WARC files too. docs/cache-format.md describes what ldwalk adds to the standard.
package recording

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

// Version is that of ldwalk's own records and fields.
const Version = 1

// The fields of the warcinfo record that are ldwalk's.
const (
	infoVersion = "ldwalk-format"
	infoMirror  = "ldwalk-mirror"
	infoResumes = "ldwalk-resumes" // what follows goes on with the recording before it
)

// kindField, in a record's header, says which of ldwalk's own kinds it is of.
const kindField = "Ldwalk-Kind"

// nameField, in the header of a request record, is the URL that was asked for, in a
// recording with mirrors. The target alone does not tell, as prefixes can share one.
const nameField = "Ldwalk-Name"

const (
	kindAPI     = "api"     // a request to an endpoint or for robots.txt, and not for a document
	kindFailure = "failure" // a failure, as JSON
	kindMemo    = "memo"    // values of the Memo
	kindEnd     = "end"     // the recording is whole; the gaps of its runs, as JSON
)

// failure is a client.Error or, with a node, a gap, as it is recorded.
type failure struct {
	Node   string        `json:"node,omitempty"`
	Reason source.Reason `json:"reason"`
	URL    string        `json:"url"`
	Detail string        `json:"detail"`
}

// The starts of the keys of values that are about a recording itself.
const (
	staleKey    = "stale "    // then a value's key: why it was stale when it was recorded
	scheduleKey = "schedule " // then a question's digest: the order in which its results arrived
	stopKey     = "stopped "  // the same: the budget that stopped it, if any
)

func questionKey(start, question string) string {
	return fmt.Sprintf("%s%x", start, sha256.Sum256([]byte(question)))
}

// gowarcSetup is held while making a builder or an unmarshaler. Each time, gowarc
// sets a global of the uuid package with no lock of its own.
var gowarcSetup sync.Mutex

// credentialInKey is what client.Session.Scope adds to a URL.
var credentialInKey = regexp.MustCompile(` as [0-9a-f]{64}`)

// publicKey returns a value's key without the digest of a credential, or an endpoint's
// key. A weak password could be found from its digest, and a replay is to need none.
func publicKey(keys *client.Keys, key string) string {
	if strings.Contains(key, " as ") {
		key = credentialInKey.ReplaceAllString(key, "")
	}
	return keys.Mask(key)
}

func appendMemo(block []byte, key string, value []byte) []byte {
	return fmt.Appendf(block, "%d %d\n%s\n%s\n", len(key), len(value), key, value)
}

// eachMemo calls f with each key in a block, and with where its value is. It
// reports whether the whole block was well formed.
func eachMemo(block []byte, f func(key string, offset, size int)) bool {
	for rest := block; len(rest) > 0; {
		var line []byte
		line, rest, _ = bytes.Cut(rest, []byte("\n"))
		first, second, _ := strings.Cut(string(line), " ")
		keySize, keyErr := strconv.ParseUint(first, 10, 31)
		size, err := strconv.ParseUint(second, 10, 31)
		if keyErr != nil || err != nil || keySize+size+2 > uint64(len(rest)) {
			return false
		}
		f(string(rest[:keySize]), len(block)-len(rest)+int(keySize)+1, int(size))
		rest = rest[keySize+size+2:]
	}
	return true
}
