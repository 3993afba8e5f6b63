package server

import (
	"mime"
	"net/http"
	"strconv"
	"strings"
)

// offer is a media type that a route can send, and the format that writes it.
type offer struct{ mediaType, format string }

// negotiate picks by RFC 9110, section 12.5.1, and sets the Content-Type. Among
// equals a type that the client named beats a wildcard, and then the first offer wins.
func negotiate(x *exchange, offers ...offer) (format string, err error) {
	x.Header().Add("Vary", "Accept")
	accept := strings.Join(x.request.Header.Values("Accept"), ",")
	if strings.TrimSpace(accept) == "" {
		accept = "*/*"
	}
	var best offer
	var bestWeight float64
	var bestPrecision int
	var types []string
	for _, o := range offers {
		types = append(types, o.mediaType)
		if w, precision := weigh(accept, o.mediaType); w > bestWeight || w > 0 && w == bestWeight && precision > bestPrecision {
			best, bestWeight, bestPrecision = o, w, precision
		}
	}
	if bestWeight == 0 {
		return "", refuse(http.StatusNotAcceptable, "the Accept header allows none of %s", strings.Join(types, ", "))
	}
	if strings.HasPrefix(best.mediaType, "text/") {
		best.mediaType += "; charset=utf-8"
	}
	x.Header().Set("Content-Type", best.mediaType)
	return best.format, nil
}

// weigh returns the weight that the most precise of the matching ranges gives a type.
func weigh(accept, mediaType string) (weight float64, precision int) {
	family, _, _ := strings.Cut(mediaType, "/")
	precisions := map[string]int{"*/*": 1, family + "/*": 2, mediaType: 3}
	for item := range strings.SplitSeq(accept, ",") {
		name, options, err := mime.ParseMediaType(item)
		if err != nil || precisions[name] <= precision {
			continue
		}
		weight, precision = 1, precisions[name]
		if q, err := strconv.ParseFloat(options["q"], 64); err == nil && q >= 0 && q < 1 {
			weight = q
		}
	}
	return weight, precision
}
