package publishers

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/endpoints/internal/protocol"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/internal/format/weburl"
	"github.com/ldwalk/ldwalk/internal/web/client"
)

// maxFile is far more than a table needs, and stops a data file that was named by mistake.
const maxFile = 4 << 20

// comment starts a line, or follows a space: a URL may hold # and ; but no space.
var comment = regexp.MustCompile(`(^|[\s\pZ])[#;].*`)

// parse reads sections, each of one or more [PREFIX] lines in a row and then KEY = VALUE lines.
func parse(r io.Reader) (table Table, err error) {
	text, err := io.ReadAll(io.LimitReader(textin.NewReader(r, ""), maxFile+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxFile {
		return nil, fmt.Errorf("a table of publishers has at most %d MiB", maxFile>>20)
	}
	section, open := 0, false // the entries from section on take the settings; while open, more may join
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))
	for n, line := range strings.Split(lines, "\n") {
		open = open && trim(line) != ""
		line = trim(comment.ReplaceAllString(line, ""))
		key, value, isSetting := strings.Cut(line, "=")
		switch {
		case line == "":
			continue
		case !utf8.ValidString(line):
			err = errors.New("it is not UTF-8; save the file as UTF-8")
		case strings.HasPrefix(line, "[") && strings.HasSuffix(line, "]"):
			if !open {
				section, open = len(table), true
			}
			table, err = table.with(unwrap(line[1 : len(line)-1]))
		case !isSetting || strings.ContainsAny(key, ":/"):
			err = errors.New("expected [PREFIX] or KEY = VALUE")
		case len(table) == 0:
			err = errors.New("a [PREFIX] line must come before the settings")
		default:
			for i := section; i < len(table) && err == nil; i++ {
				err = table[i].set(strings.ToLower(trim(key)), unwrap(value))
			}
			open = false
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", n+1, err)
		}
	}
	return table, nil
}

func trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == '\x1a' })
}

// unwrap takes off the quotes or angle brackets that people put round a URL.
func unwrap(s string) string {
	s = trim(s)
	for _, pair := range []string{`""`, `''`, `<>`} {
		if len(s) >= 2 && s[0] == pair[0] && s[len(s)-1] == pair[1] {
			return s[1 : len(s)-1]
		}
	}
	return s
}

func (t Table) with(prefix string) (Table, error) {
	if _, err := weburl.ParseURL(prefix); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(t, func(p Publisher) bool { return p.Prefix == prefix }) {
		return nil, fmt.Errorf("[%s] is there twice", weburl.Redact(prefix))
	}
	return append(t, Publisher{Prefix: prefix}), nil
}

func (p *Publisher) set(key, value string) (err error) {
	if strings.ContainsFunc(value, unicode.IsSpace) && (key == "endpoint" || key == "document" || key == "alias" || key == "alternative") {
		return fmt.Errorf("%s takes one URL, with no spaces", key)
	}
	twice := false
	switch key {
	case "endpoint":
		var address protocol.Address
		address, err = protocol.ParseAddress(value)
		p.Endpoints = append(p.Endpoints, address)
	case "alternative":
		var address protocol.Address
		if len(p.Endpoints) == 0 {
			return errors.New("an alternative comes after the endpoint that it stands in for")
		}
		address, err = protocol.ParseAddress(value)
		last := &p.Endpoints[len(p.Endpoints)-1]
		last.Alternatives = append(last.Alternatives, address)
	case "document":
		twice, p.Document = p.Document != "", value
		if _, err = weburl.ParseURL(value); err == nil && !strings.Contains(value, nameMark) {
			err = fmt.Errorf("document needs %s where the rest of the IRI goes", nameMark)
		}
	case "alias":
		_, err = weburl.ParseURL(value)
		p.Aliases = append(p.Aliases, value)
	case "mode":
		twice, p.Mode = p.Mode != "", Mode(strings.ToLower(value))
		if !slices.Contains([]Mode{Auto, Always, First, Cheapest, Off}, p.Mode) {
			err = fmt.Errorf("mode takes auto, always, first, cheapest or off, not %q", value)
		}
	case "parallel":
		twice = p.Pace.Parallel != 0
		if p.Pace.Parallel, err = strconv.Atoi(value); err != nil || p.Pace.Parallel < 1 {
			err = fmt.Errorf("parallel takes a whole number, 1 or more, not %q", value)
		}
	case "interval":
		twice = p.Pace.Interval != 0
		p.Pace.Interval, err = time.ParseDuration(strings.ReplaceAll(value, " ", ""))
		if err != nil || p.Pace.Interval < 0 || p.Pace.Interval > client.MaxWait {
			err = fmt.Errorf("interval takes a time with its unit, such as 300ms or 10s, up to %s, not %q", client.MaxWait, value)
		}
	default:
		err = fmt.Errorf("unknown key %q: use document, endpoint, alternative, alias, mode, parallel or interval", key)
	}
	if twice {
		return fmt.Errorf("%s is set twice", key)
	}
	return err
}
