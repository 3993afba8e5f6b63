package testweb

import (
	"net"
	"net/http"
	"time"
)

// Fault is a way for a response to go wrong.
type Fault int

// The faults.
const (
	None        Fault = iota
	Reset             // the connection is reset before any response
	Broken            // 500
	Unavailable       // 503
	Throttle          // 429 with Retry-After: 0
	CutShort          // 200, and less of a body than was announced
	Stall             // nothing, until the client gives up
	Missing           // 404
)

// Transient lists the faults that a retry can cure.
func Transient() []Fault { return []Fault{Reset, Broken, Unavailable, Throttle, CutShort, Stall} }

func (w *Web) misbehave(fault Fault, rw http.ResponseWriter, r *http.Request) {
	switch fault {
	case Reset:
		if conn, _, err := http.NewResponseController(rw).Hijack(); err == nil {
			_ = conn.(*net.TCPConn).SetLinger(0)
			conn.Close()
		}
	case Broken:
		http.Error(rw, "broken", http.StatusInternalServerError)
	case Unavailable:
		http.Error(rw, "unavailable", http.StatusServiceUnavailable)
	case Throttle:
		rw.Header().Set("Retry-After", "0")
		http.Error(rw, "too many requests", http.StatusTooManyRequests)
	case CutShort:
		rw.Header().Set("Content-Type", "text/turtle")
		rw.Header().Set("Content-Length", "1000")
		_, _ = rw.Write([]byte("# What came is valid Turtle, so only the length tells.\n"))
	case Stall:
		w.sleep(r, time.Hour)
		panic(http.ErrAbortHandler)
	case Missing:
		http.NotFound(rw, r)
	}
}

// sleep reports whether the client is still there after d.
func (w *Web) sleep(r *http.Request, d time.Duration) bool {
	if d <= 0 {
		return true
	}
	select {
	case <-time.After(d):
		return true
	case <-r.Context().Done():
	case <-w.closing:
	}
	return false
}
