// Package iri resolves IRI references by RFC 3986. Unlike net/url it works on
// the text as written: it never encodes, decodes or refuses a character.
package iri

import "strings"

// IsAbsolute reports whether ref starts with a scheme.
func IsAbsolute[T string | []byte](ref T) bool {
	for i := range len(ref) {
		switch c := ref[i]; {
		case 'a' <= c|0x20 && c|0x20 <= 'z':
		case i > 0 && ('0' <= c && c <= '9' || c == '+' || c == '-' || c == '.'):
		default:
			return i > 0 && c == ':'
		}
	}
	return false
}

// IsHTTP reports whether url has the scheme http or https.
func IsHTTP(url string) bool {
	scheme, _, found := strings.Cut(url, "://")
	return found && (strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https"))
}

// Resolve returns ref made absolute against base. An absolute ref is returned
// as it is, dot segments included, because RDF compares IRIs as written. So is
// any ref if base is not absolute.
func Resolve(base, ref string) string {
	if IsAbsolute(ref) || !IsAbsolute(base) {
		return ref
	}
	base, _, _ = strings.Cut(base, "#")
	if ref == "" || ref[0] == '#' {
		return base + ref
	}
	base, _, _ = strings.Cut(base, "?")
	if ref[0] == '?' {
		return base + ref
	}
	path, tail := ref, ""
	if i := strings.IndexAny(ref, "?#"); i >= 0 {
		path, tail = ref[:i], ref[i:]
	}
	colon := strings.IndexByte(base, ':') + 1
	authority, basePath := cutAuthority(base[colon:])
	switch {
	case strings.HasPrefix(path, "//"):
		authority, path = cutAuthority(path)
	case path[0] == '/':
	case authority != "" && basePath == "":
		path = "/" + path
	default:
		path = basePath[:strings.LastIndexByte(basePath, '/')+1] + path
	}
	return base[:colon] + authority + removeDotSegments(path) + tail
}

// cutAuthority splits "//host/path" into "//host" and "/path".
func cutAuthority(s string) (authority, path string) {
	if !strings.HasPrefix(s, "//") {
		return "", s
	}
	if i := strings.IndexByte(s[2:], '/'); i >= 0 {
		return s[:i+2], s[i+2:]
	}
	return s, ""
}

// removeDotSegments is section 5.2.4 of RFC 3986.
func removeDotSegments(path string) string {
	if !strings.HasPrefix(path, ".") && !strings.Contains(path, "/.") {
		return path
	}
	root := ""
	if path[0] == '/' {
		root, path = "/", path[1:]
	}
	segments := strings.Split(path, "/")
	kept := make([]string, 0, len(segments))
	for i, segment := range segments {
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
			continue
		}
		if segment == ".." && len(kept) > 0 {
			kept, root = kept[:len(kept)-1], "/"
		}
		if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	return root + strings.Join(kept, "/")
}
