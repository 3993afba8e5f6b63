package expr

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/rdf"
)

const (
	xsdDateTime = XSD + "dateTime"
	xsdDate     = XSD + "date"
	xsdTime     = XSD + "time"
)

// timeOf reads an xsd:dateTime, or a date, a month or a year as its first moment.
// One with no time zone is taken to be in UTC.
func timeOf(t rdf.Term) (time.Time, bool) {
	layout := "2006-01-02"
	switch t.Datatype() {
	case XSD + "gYear":
		layout = "2006"
	case XSD + "gYearMonth":
		layout = "2006-01"
	case xsdDate:
	case xsdDateTime, XSD + "dateTimeStamp":
		layout += "T15:04:05"
	default:
		return time.Time{}, false
	}
	// Package time reads only the years 0 to 9999, and no hour 24. The calendar
	// repeats every 400 years.
	text := t.Value()
	digits := len(text) - len(strings.TrimLeft(text[min(1, len(text)):], "0123456789"))
	year, err := strconv.Atoi(text[:digits])
	if err != nil || digits < 4 || digits > 12 {
		return time.Time{}, false
	}
	standIn, days := 2000+year%400, 0
	text = strconv.Itoa(standIn) + text[digits:]
	if strings.Contains(text, "T24:00:00") {
		text, days = strings.Replace(text, "T24", "T00", 1), 1
	}
	moment, err := time.Parse(layout+"Z07:00", text)
	if err != nil {
		moment, err = time.Parse(layout, text)
	}
	_, offset := moment.Zone()
	return moment.In(time.FixedZone("", offset)).AddDate(year-standIn, 0, days), err == nil
}

// dayOf is timeOf for a term that names a day or a time of one.
func dayOf(t rdf.Term) (time.Time, bool) {
	moment, ok := timeOf(t)
	return moment, ok && t.Datatype() != XSD+"gYear" && t.Datatype() != XSD+"gYearMonth"
}

// clockOf is dayOf that also reads an xsd:time, on the day that XPath compares times on.
func clockOf(t rdf.Term) (time.Time, bool) {
	if t.Datatype() == xsdTime {
		t = rdf.TypedLiteral("1972-12-31T"+strings.Replace(t.Value(), "24:00:00", "00:00:00", 1), xsdDateTime)
	}
	return dayOf(t)
}

// zoneOf returns the time zone of a valid date or time as it is written, or "".
func zoneOf(t rdf.Term) string {
	switch text, n := t.Value(), len(t.Value()); {
	case strings.HasSuffix(text, "Z"):
		return "Z"
	case n > 6 && text[n-3] == ':' && (text[n-6] == '+' || text[n-6] == '-'):
		return text[n-6:]
	}
	return ""
}

// timeTerm writes the parts of a moment that the datatype has.
func timeTerm(moment time.Time, datatype string, zoned bool) rdf.Term {
	const clock = "15:04:05.999999999"
	text, layout := fmt.Sprintf("%.4d", moment.Year()), ""
	switch datatype {
	case xsdTime:
		text, layout = "", clock
	case XSD + "gYear":
	case XSD + "gYearMonth":
		layout = "-01"
	case xsdDate:
		layout = "-01-02"
	default:
		layout = "-01-02T" + clock
	}
	if zoned {
		layout += "Z07:00"
	}
	return rdf.TypedLiteral(text+moment.Format(layout), datatype)
}

func timeFunction(name string) function {
	part := func(read func(rdf.Term) (time.Time, bool), f func(time.Time) int) function {
		return unary(func(t rdf.Term) rdf.Term {
			moment, ok := read(t)
			return only(ok, integerTerm(f(moment)))
		})
	}
	switch name {
	case "NOW":
		return nullary(func(env *Env) rdf.Term {
			if env.Now.IsZero() {
				env.Now = time.Now().UTC().Truncate(time.Millisecond)
			}
			return timeTerm(env.Now, xsdDateTime, true)
		})
	case "YEAR":
		return part(timeOf, time.Time.Year)
	case "MONTH":
		return unary(func(t rdf.Term) rdf.Term {
			moment, ok := timeOf(t)
			return only(ok && t.Datatype() != XSD+"gYear", integerTerm(int(moment.Month())))
		})
	case "DAY":
		return part(dayOf, time.Time.Day)
	case "HOURS":
		return part(clockOf, time.Time.Hour)
	case "MINUTES":
		return part(clockOf, time.Time.Minute)
	case "SECONDS":
		return unary(func(t rdf.Term) rdf.Term {
			moment, ok := clockOf(t)
			return only(ok, exactTerm(big.NewRat(int64(moment.Second())*1e9+int64(moment.Nanosecond()), 1e9), decimal))
		})
	case "TZ":
		return unary(func(t rdf.Term) rdf.Term { return only(KeyOf(t).isTime(), rdf.Literal(zoneOf(t))) })
	case "TIMEZONE":
		return unary(func(t rdf.Term) rdf.Term {
			k := KeyOf(t)
			_, offset := k.moment.Zone()
			return only(k.isTime() && zoneOf(t) != "", duration{seconds: big.NewRat(int64(offset), 1)}.term(dayTimeDuration))
		})
	case "ADJUST":
		return binary(adjust)
	}
	return function{}
}

// adjust moves a time to another zone, or gives one to a time that has none.
func adjust(t, zone rdf.Term) rdf.Term {
	moment, ok := clockOf(t)
	d, isDuration := durationOf(zone)
	if !ok || !isDuration || d.months != 0 {
		return none
	}
	offset, _ := d.seconds.Float64()
	if !d.seconds.IsInt() || offset < -14*3600 || offset > 14*3600 || int(offset)%60 != 0 {
		return none
	}
	if zoneOf(t) == "" {
		moment = moment.Add(-time.Duration(offset) * time.Second)
	}
	return timeTerm(moment.In(time.FixedZone("", int(offset))), t.Datatype(), true)
}
