package client

import (
	"net/http"
	"strconv"
	"strings"
	"time"
)

const (
	// defaultLifetime is for the many publishers who say nothing of freshness.
	defaultLifetime = time.Hour
	// missingLifetime bounds how long a 404 hides a document that has since been published.
	missingLifetime = 10 * time.Minute
)

// Freshness is how long a server lets a response be used again, after RFC 9111. It is
// the one policy for all that ldwalk remembers: a value that is worked out from
// responses has the Freshness of them all. The zero Freshness rests on no response.
type Freshness struct {
	Born  time.Time // when its age was 0
	Until time.Time // when it goes stale
	Limit time.Time // if set, the user's own greatest age cannot stretch it past this

	Stated         bool // Until is the server's word, and not a default
	NoStore        bool
	MustRevalidate bool // once stale, it may not stand in for a server that is down
}

// Freshness returns what the response allows. One that comes from a recording allows nothing.
func (r *Response) Freshness() Freshness {
	if r.Born.IsZero() {
		return Freshness{NoStore: true}
	}
	d := parseCacheControl(r.Header)
	f := Freshness{Born: r.Born, Stated: true, NoStore: d.noStore || Varies(r.Header, "*"), MustRevalidate: d.noCache || d.mustRevalidate}
	var lifetime time.Duration
	switch {
	case d.noCache || f.NoStore:
	case d.maxAge >= 0:
		lifetime = d.maxAge
	case r.Header["Expires"] != nil: // one that is no date is in the past
		if expires, err := http.ParseTime(r.Header.Get("Expires")); err == nil {
			date, err := http.ParseTime(r.Header.Get("Date"))
			if err != nil {
				date = r.Born
			}
			lifetime = expires.Sub(date)
		}
	case !d.mustRevalidate:
		lifetime, f.Stated = defaultLifetime, false
	}
	if f.Until = f.Born.Add(lifetime); f.MustRevalidate {
		f.Limit = f.Until
	}
	if r.Status >= http.StatusBadRequest {
		f = f.Within(missingLifetime)
		f.MustRevalidate = true
	}
	return f
}

// Within returns f with a greatest age that nothing lengthens.
func (f Freshness) Within(age time.Duration) Freshness {
	f.Limit = earlier(f.Limit, f.Born.Add(age))
	return f
}

// And returns what both f and g allow.
func (f Freshness) And(g Freshness) Freshness {
	if f.Until.IsZero() || !g.Until.IsZero() && g.Until.Before(f.Until) {
		f.Until, f.Stated = g.Until, g.Stated
	}
	f.Born, f.Limit = earlier(f.Born, g.Born), earlier(f.Limit, g.Limit)
	f.NoStore, f.MustRevalidate = f.NoStore || g.NoStore, f.MustRevalidate || g.MustRevalidate
	return f
}

// earlier returns the earlier of two times, of which a zero one is none.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// Usable reports whether what has this freshness may be used now, unchecked. The
// user's maxAge, unless 0, can always shorten its life, and lengthen it up to Limit.
func (f Freshness) Usable(now time.Time, maxAge time.Duration) bool {
	end := f.Until
	if maxAge != 0 {
		end = f.Born.Add(maxAge)
	}
	// Before Born, the clock has been put back.
	return !f.NoStore && !now.Before(f.Born) && now.Before(earlier(end, f.Limit))
}

// Overdue reports whether a lifetime that the server itself gave is over.
func (f Freshness) Overdue(now time.Time) bool { return f.Stated && !now.Before(f.Until) }

// Birth returns when the age of a response was 0, given when its request left. That is by
// the corrected_age_value of RFC 9111, 4.2.3, which leaves Date out, so that a server
// whose clock is wrong can still be cached.
func Birth(header http.Header, sent time.Time) time.Time {
	if ages := FieldList(header, "Age"); len(ages) > 0 {
		seconds, _ := strconv.ParseUint(ages[0], 10, 31) // 0 if it is no number, and the most if too large
		return sent.Add(-time.Duration(seconds) * time.Second)
	}
	return sent
}

// cacheControl is the directives that bind a private cache.
type cacheControl struct {
	noStore, noCache, mustRevalidate bool
	maxAge                           time.Duration // negative if there is none
}

// parseCacheControl takes the stricter of directives that conflict, and a max-age that
// is no number for no-cache (RFC 9111, 4.2.1).
func parseCacheControl(header http.Header) cacheControl {
	d := cacheControl{maxAge: -1}
	lines := header["Cache-Control"]
	if lines == nil {
		d.noCache = strings.EqualFold(strings.TrimSpace(header.Get("Pragma")), "no-cache")
	}
	for _, line := range lines {
		for _, directive := range splitDirectives(strings.ToLower(line)) {
			switch name, argument, _ := strings.Cut(directive, "="); name {
			case "no-store":
				d.noStore = true
			case "no-cache":
				d.noCache = true
			case "must-revalidate":
				d.mustRevalidate = true
			case "max-age":
				seconds, err := strconv.ParseUint(strings.Trim(argument, `"`), 10, 31) // the most if too large
				d.noCache = d.noCache || err != nil && seconds == 0
				if age := time.Duration(seconds) * time.Second; d.maxAge < 0 || age < d.maxAge {
					d.maxAge = age
				}
			}
		}
	}
	return d
}

// splitDirectives splits at commas outside quotes, and at the spaces and semicolons that
// some servers write in their place. A quote that is never closed hides nothing.
func splitDirectives(line string) (directives []string) {
	start := 0
	for i := 0; i <= len(line); i++ {
		switch {
		case i == len(line) || strings.IndexByte(", \t;", line[i]) >= 0:
			if i > start {
				directives = append(directives, line[start:i])
			}
			start = i + 1
		case line[i] == '"':
			end := i + 1
			for ; end < len(line) && line[end] != '"'; end++ {
				if line[end] == '\\' {
					end++
				}
			}
			if end < len(line) {
				i = end
			}
		}
	}
	return directives
}

// FieldList returns the members of a field that is a list of tokens.
func FieldList(header http.Header, field string) []string {
	if header[field] == nil {
		return nil
	}
	return strings.FieldsFunc(strings.Join(header[field], ","), func(r rune) bool { return r == ',' || r == ' ' || r == '\t' })
}

// Varies reports whether a response's Vary names a field.
func Varies(header http.Header, on string) bool {
	for _, field := range FieldList(header, "Vary") {
		if strings.EqualFold(field, on) {
			return true
		}
	}
	return false
}
