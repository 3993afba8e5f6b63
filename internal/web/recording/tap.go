package recording

import (
	"bytes"
	"io"

	"github.com/ldwalk/ldwalk/internal/web/client"
)

// tap keeps what the last attempt gave to a request's Stream.
type tap struct {
	resp    *client.Response
	body    bytes.Buffer
	refusal error // Stream's own
}

func (t *tap) attach(req *client.Request) *client.Request {
	if req.Stream == nil {
		return req
	}
	tapped := *req
	tapped.Stream = func(resp *client.Response, body io.Reader) error {
		t.resp = resp
		t.body.Reset()
		if t.refusal = req.Stream(resp, io.TeeReader(body, &t.body)); t.refusal != nil {
			return t.refusal
		}
		_, _ = t.body.ReadFrom(body) // the layer below has seen any fault for itself
		return nil
	}
	return &tapped
}

func (t *tap) response() *client.Response {
	return &client.Response{Status: t.resp.Status, Header: t.resp.Header, Body: t.body.Bytes()}
}
