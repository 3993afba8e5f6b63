package endpoints

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/rdf"
)

const xsd = "http://www.w3.org/2001/XMLSchema#"

var (
	zone     = regexp.MustCompile(`(Z|[+-]\d\d:\d\d)$`)
	duration = regexp.MustCompile(`^(-?)P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$`)
)

// roughValue returns a text that is the same for literals that a server might take for one,
// or "" for a term that has no other spelling. It only picks what the server is asked
// about, so it may be the same for literals that differ a little.
func roughValue(t rdf.Term) string {
	if t.Kind() != rdf.KindLiteral {
		return ""
	}
	datatype, isXSD := strings.CutPrefix(t.Datatype(), xsd)
	if !isXSD || datatype == "string" {
		return ""
	}
	text := strings.TrimSpace(t.Value())
	switch datatype {
	case "boolean":
		text = strings.NewReplacer("true", "1", "false", "0").Replace(text)
	case "dateTime", "dateTimeStamp", "date", "gYearMonth", "gYear", "time":
		return "at " + roughTime(text)
	}
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return strconv.FormatFloat(float64(float32(number))+0, 'g', -1, 32)
	}
	if m := duration.FindStringSubmatch(text); m != nil {
		const day = 24 * 60 * 60
		seconds := 0.0
		for i, unit := range []float64{360 * day, 30 * day, day, 60 * 60, 60, 1} {
			n, _ := strconv.ParseFloat(m[i+2], 64) // a part that is left out is 0
			seconds += n * unit
		}
		return "for " + m[1] + strconv.FormatFloat(seconds, 'g', -1, 64)
	}
	return datatype + " " + strings.ToLower(text)
}

// roughTime takes a year, a month or a day for its start, and no zone for UTC.
func roughTime(text string) string {
	for _, layout := range []string{"2006-01-02T15:04:05", "2006-01-02", "2006-01", "2006", "15:04:05"} {
		for _, layout := range []string{layout + "Z07:00", layout} {
			if at, err := time.Parse(layout, text); err == nil {
				return at.UTC().Format(time.DateTime)
			}
		}
	}
	return strings.TrimSuffix(strings.TrimSuffix(zone.ReplaceAllString(text, ""), ".000"), "T00:00:00")
}
