package server

import (
	"bytes"
	"embed"
	"encoding/hex"
	"net/http"
	"path"
	"strings"
	"time"
)

//go:embed page
var pageFiles embed.FS

// page serves the page at /, and its files under /page/.
func page(x *exchange) error {
	name := strings.TrimPrefix(x.request.URL.Path, "/")
	if name == "" {
		name = "page/index.html"
	}
	content, err := pageFiles.ReadFile(name)
	if err != nil {
		return refuse(http.StatusNotFound, "there is nothing at this path")
	}
	if err := x.allow(http.MethodGet, http.MethodHead); err != nil {
		return err
	}
	// The system's table of types cannot be trusted: on Windows it may call a script plain text.
	x.Header().Set("Content-Type", map[string]string{
		".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml",
	}[path.Ext(name)]+"; charset=utf-8")
	x.Header().Set("Cache-Control", "no-cache")
	x.Header().Set("ETag", `"`+hex.EncodeToString(digest(string(content))[:12])+`"`)
	http.ServeContent(x, x.request, "", time.Time{}, bytes.NewReader(content))
	return nil
}
