package recording

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
)

// Resume is [Create] for a recording that may have been begun before. The Recorder
// answers from what the file holds where it can, and adds the rest to it.
func Resume(ctx context.Context, path string, config client.Config, warn func(message string)) (*Recorder, error) {
	out, err := openWriter(path, isPrivate(config))
	if err != nil {
		return nil, fmt.Errorf("cannot resume: %w", err)
	}
	earlier, err := out.continueAfter(ctx, path, config.MaxBody)
	if err != nil {
		return nil, fmt.Errorf("cannot resume: %w", errors.Join(err, out.file.Close()))
	}
	r := newRecorder(path, out, config, warn)
	if r.earlier = earlier; earlier != nil {
		earlier.Keys = config.Keys
	}
	return r, r.begin(config)
}

// continueAfter reads what the file holds, if anything, and has the writer go on after its last whole record.
func (w *writer) continueAfter(ctx context.Context, path string, maxBody int64) (*Replay, error) {
	if !w.regular {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	if !w.replacing {
		return nil, nil
	}
	whole, compressed, err := wholeLength(ctx, w.file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; it is left as it is, and can still be replayed", path, err)
	}
	w.replacing = false
	w.compress(compressed)
	if err := w.cutAt(whole); err != nil || whole == 0 {
		return nil, err
	}
	earlier, err := Open(ctx, path, maxBody)
	if err == nil && earlier.unreadable {
		err = errors.Join(fmt.Errorf("%s: %s, so nothing that is added could be read", path, earlier.Damage), earlier.Close())
	}
	return earlier, err
}

// stands reports whether a resumed run takes the recorded outcome of a request. It does
// not if the request failed for a reason that may have passed, or that lay in the settings.
func (p *Replay) stands(req *client.Request) bool {
	x := p.find(req)
	switch {
	case x == nil, x.accept != req.Header.Get("Accept") && (!x.succeeded() || firstType(x.accept) != firstType(req.Header.Get("Accept"))):
		return false
	case x.failure != nil:
		return x.failure.Reason == source.NotRDF || x.failure.Detail == client.TooLarge(req, nil, p.maxBody).Detail
	case x.oversize:
		return true
	case x.truncated, req.URL.Path == "/robots.txt" && time.Since(x.date) > client.RobotsLifetime:
		return false
	case client.IsRedirect(x.status):
		return p.leadsOn(req, x)
	case x.status == http.StatusUnauthorized, x.status == http.StatusForbidden:
		return req.Credential == ""
	}
	return x.succeeded() || x.status/100 == 4 && x.status != http.StatusProxyAuthRequired && !client.Transient(&client.Response{Status: x.status})
}

// firstType is what an Accept has in common with that of another release.
func firstType(accept string) string {
	first, _, _ := strings.Cut(accept, ",")
	return first
}

// leadsOn reports whether a recorded redirect is still of use. It is not if the run
// stopped on the way to a URL that may have been signed for a minute, or in a loop,
// which a cookie may end.
func (p *Replay) leadsOn(req *client.Request, x *exchange) bool {
	if req.Cookie != "" {
		return false
	}
	signed := false
	for range client.MaxRedirects {
		resp, err := p.respond(req, x)
		if err != nil {
			return false
		}
		if req = req.Next(resp); req == nil {
			return true
		}
		signed = signed || client.IsTemporaryRedirect(x.status) && req.URL.RawQuery != ""
		if x = p.find(req); x == nil || !x.succeeded() {
			return !signed
		}
		if !client.IsRedirect(x.status) {
			return true
		}
	}
	return false
}

// mayPass reports whether a gap is one that a resumed run tries to close.
func mayPass(reason source.Reason) bool {
	return reason != source.NotFound && reason != source.NotRDF && reason != source.Syntax && reason != source.BlankNode
}
