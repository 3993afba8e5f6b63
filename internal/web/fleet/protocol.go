// Package fleet has look-ups done by worker processes, over NATS. It knows nothing
// of RDF: an order and its reply are bytes.
//
// A [Client] puts each look-up on a JetStream work queue, under a subject of its
// own. A worker that takes one calls the client, by plain request and reply:
//
//	begin   may I? One delivery at a time holds a look-up; others wait
//	enter   a permit for one HTTP request, from the client's host gate and budget
//	leave   that request has ended
//	part    a piece of the reply
//	beat    I am alive
//	quit    I have let go of it
//
// Any message may be lost, so each call can be repeated, and says again what the
// last leave said. A hold is a lease. A worker that gets no answer for that long
// drops its request, and only later does the client give the permit to another.
//
// The client is the one record of what is still wanted. So the queue is in memory,
// and a client puts a look-up back if the queue has lost it.
package fleet

import (
	"bytes"
	"encoding/json"
	"fmt"
	"time"

	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

// Version is that of the messages, with the orders and replies in them. Each
// version has its own queue, so that two can share a server.
const Version = "2"

// Names on the NATS server. The roll call is the same for all versions.
const (
	streamPrefix = "LDWALK_V"
	streamName   = streamPrefix + Version
	consumerName = "workers"

	rollSubject  = "ldwalk.roll"
	lookUpPrefix = "ldwalk.v" + Version + ".lookup." // then the client, a dot and the look-up's number
	clientPrefix = "ldwalk.v" + Version + ".client." // calls
	workerPrefix = "ldwalk.v" + Version + ".worker." // cancellations
)

const (
	beatInterval = time.Second
	lease        = 5 * time.Second
	// lapse is when others take a silent worker for dead: after its lease, with time
	// for it to drop its request.
	lapse = lease + time.Second
	// patience is how long a look-up waits with no server or no worker: enough to restart either.
	patience = 8 * time.Second
	// startPatience is the same at the start, when a wrong address is the likelier cause.
	startPatience = 3 * time.Second
	callTimeout   = 2 * time.Second
	retryPause    = 100 * time.Millisecond
)

// Settings are the settings of a process that a user might expect to hold for the whole fleet.
type Settings struct {
	NoCache      bool
	MaxAge       time.Duration
	AllowPrivate bool
	IgnoreRobots bool
	Retries      int
	Timeout      time.Duration
	MaxBody      int64
	Contact      bool
	CAFile       bool
}

// hello is a worker's answer to the roll call.
type hello struct {
	Settings Settings
}

// ticket heads a look-up on the queue. The order follows it.
type ticket struct {
	Client string
	LookUp uint64
}

type callKind string

const (
	kindBegin callKind = "begin"
	kindAlone callKind = "alone" // I now have the worker to myself, as begin's answer asked
	kindEnter callKind = "enter"
	kindLeave callKind = "leave"
	kindPart  callKind = "part"
	kindBeat  callKind = "beat"
	kindQuit  callKind = "quit"
)

// holder names one delivery of a look-up to one worker.
type holder struct {
	Worker   string
	Delivery uint64
}

// call is from a worker to a client. The bytes of a part follow it.
type call struct {
	holder
	Kind   callKind
	LookUp uint64

	// Ask numbers the calls of kind enter, repeated ones too. Used is the last that
	// was answered with a permit, and Unsent says that its request never left.
	Ask    int                          `json:",omitzero"`
	Origin string                       `json:",omitzero"`
	Used   int                          `json:",omitzero"`
	Unsent bool                         `json:",omitzero"`
	Learnt map[string]client.HostLimits `json:",omitempty"` // by origin

	Offset int    `json:",omitzero"` // of a part, in a reply of
	Size   int    `json:",omitzero"`
	Error  string `json:",omitzero"` // in place of a reply: why the worker cannot do it
}

type verdict string

const (
	proceed verdict = "proceed"
	wait    verdict = "wait"    // another delivery holds it
	abandon verdict = "abandon" // the hold has lapsed: give it back to the queue
	drop    verdict = "drop"    // it is no longer wanted
)

// answer is a client's to a call.
type answer struct {
	Verdict verdict
	Alone   bool `json:",omitzero"` // to begin: it is suspected of killing workers
	// To enter: why the host is closed.
	Reason source.Reason `json:",omitzero"`
	Detail string        `json:",omitzero"`
}

// A message is the version, a space, a line of JSON, and any bytes.
func marshal(head any, rest []byte) []byte {
	line, _ := json.Marshal(head) // the types above cannot fail
	return bytes.Join([][]byte{[]byte(Version + " "), line, {'\n'}, rest}, nil)
}

func unmarshal(message []byte, head any) (rest []byte, err error) {
	version, message, _ := bytes.Cut(message, []byte{' '})
	if string(version) != Version {
		return nil, fmt.Errorf("a message of version %.16q, where this ldwalk speaks version %s", version, Version)
	}
	line, rest, _ := bytes.Cut(message, []byte{'\n'})
	return rest, json.Unmarshal(line, head)
}
