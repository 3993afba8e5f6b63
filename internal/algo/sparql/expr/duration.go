package expr

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/rdf"
)

const (
	anyDuration       = XSD + "duration"
	dayTimeDuration   = XSD + "dayTimeDuration"
	yearMonthDuration = XSD + "yearMonthDuration"

	secondsInDay = 24 * 60 * 60
	// maxYears bounds dates and durations in arithmetic, so that their seconds fit
	// in 64 bits. Wikidata's oldest date is 13.8 billion years ago.
	maxYears = 5e10
)

// duration is a value of xsd:duration. Its two parts never differ in sign.
type duration struct {
	months  int64
	seconds *big.Rat
}

var durationSyntax = regexp.MustCompile(
	`^-?P(?:(\d{1,20})Y)?(?:(\d{1,20})M)?(?:(\d{1,20})D)?(?:T(?:(\d{1,20})H)?(?:(\d{1,20})M)?(?:(\d{1,20}(?:\.\d{1,30})?)S)?)?$`)

func durationOf(t rdf.Term) (duration, bool) {
	datatype, text := t.Datatype(), t.Value()
	if datatype != anyDuration && datatype != dayTimeDuration && datatype != yearMonthDuration {
		return duration{}, false
	}
	fields := durationSyntax.FindStringSubmatch(text)
	if fields == nil || strings.HasSuffix(text, "P") || strings.HasSuffix(text, "T") ||
		datatype == dayTimeDuration && fields[1]+fields[2] != "" || datatype == yearMonthDuration && strings.ContainsAny(text, "DT") {
		return duration{}, false
	}
	sum := func(fields []string, units ...int64) *big.Rat {
		total := new(big.Rat)
		for i, field := range fields {
			if n, ok := new(big.Rat).SetString(field); ok {
				total.Add(total, n.Mul(n, big.NewRat(units[i], 1)))
			}
		}
		if text[0] == '-' {
			total.Neg(total)
		}
		return total
	}
	return newDuration(sum(fields[1:3], 12, 1), sum(fields[3:], secondsInDay, 3600, 60, 1))
}

// newDuration rounds to months and nanoseconds, and reports whether the result is a duration.
func newDuration(months, seconds *big.Rat) (duration, bool) {
	m, _ := months.Float64()
	s, _ := seconds.Float64()
	if math.Abs(m) > 12*maxYears || math.Abs(s) > 366*secondsInDay*maxYears || m*s < 0 {
		return duration{}, false
	}
	billion := big.NewRat(1e9, 1)
	nanoseconds := nearest(new(big.Rat).Mul(seconds, billion))
	return duration{int64(round(m)), nanoseconds.Quo(nanoseconds, billion)}, true
}

func (d duration) times(factor *big.Rat) (duration, bool) {
	return newDuration(new(big.Rat).Mul(big.NewRat(d.months, 1), factor), new(big.Rat).Mul(d.seconds, factor))
}

// split returns the whole seconds, rounded down, and the nanoseconds after them.
func split(seconds *big.Rat) (whole, nanoseconds int64) {
	down := floor(new(big.Rat).Set(seconds))
	rest := new(big.Rat).Sub(seconds, down)
	return down.Num().Int64(), rest.Mul(rest, big.NewRat(1e9, 1)).Num().Int64()
}

// term writes the canonical form of the parts that the datatype has.
func (d duration) term(datatype string) rdf.Term {
	switch datatype {
	case dayTimeDuration:
		d.months = 0
	case yearMonthDuration:
		d.seconds = new(big.Rat)
	}
	field := func(n int64, unit string) string {
		if n == 0 {
			return ""
		}
		return fmt.Sprint(max(n, -n), unit)
	}
	s, nanoseconds := split(new(big.Rat).Abs(d.seconds))
	text := field(d.months/12, "Y") + field(d.months%12, "M") + field(s/secondsInDay, "D")
	clock := field(s/3600%24, "H") + field(s/60%60, "M")
	if nanoseconds == 0 {
		clock += field(s%60, "S")
	} else {
		clock += strings.TrimRight(fmt.Sprintf("%d.%09d", s%60, nanoseconds), "0") + "S"
	}
	if clock != "" {
		text += "T" + clock
	}
	if datatype == yearMonthDuration {
		text = cmp.Or(text, "0M")
	}
	if text = "P" + cmp.Or(text, "T0S"); d.months < 0 || d.seconds.Sign() < 0 {
		text = "-" + text
	}
	return rdf.TypedLiteral(text, datatype)
}

// after returns the moment d after start. A month after January 31 is the last day of February.
func (d duration) after(start time.Time) time.Time {
	year, month, day := start.Date()
	year, month = year+int(d.months/12), month+time.Month(d.months%12)
	day = min(day, time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day())
	moved := time.Date(year, month, day, start.Hour(), start.Minute(), start.Second(), 0, start.Location())
	seconds, nanoseconds := split(d.seconds)
	return time.Unix(moved.Unix()+seconds, int64(start.Nanosecond())+nanoseconds).In(start.Location())
}

// references are the moments from which XML Schema compares durations.
var references = [...]time.Time{
	time.Date(1696, 9, 1, 0, 0, 0, 0, time.UTC), time.Date(1697, 2, 1, 0, 0, 0, 0, time.UTC),
	time.Date(1903, 3, 1, 0, 0, 0, 0, time.UTC), time.Date(1903, 7, 1, 0, 0, 0, 0, time.UTC),
}

// areOrdered reports whether two durations compare alike from any moment. A month and 30 days do not.
func areOrdered(left, right rdf.Term) bool {
	a, _ := durationOf(left)
	b, _ := durationOf(right)
	order := a.after(references[0]).Compare(b.after(references[0]))
	for _, start := range references[1:] {
		if a.after(start).Compare(b.after(start)) != order {
			return false
		}
	}
	return true
}

// inDays turns an xsd:dayTimeDuration into its number of days, and leaves other terms.
// It is applied where the standard wants a number and would give an error, because
// at Wikidata one date less another is a number of days, and its queries rely on that.
func inDays(t rdf.Term) rdf.Term {
	if t.Datatype() == dayTimeDuration {
		if d, ok := durationOf(t); ok {
			seconds, _ := d.seconds.Float64()
			return floatTerm(seconds/secondsInDay, double)
		}
	}
	return t
}

// timeArithmetic applies XPath's operators on dates, times and durations. It
// reports whether there is one for these operands.
func timeArithmetic(operator byte, left, right rdf.Term) (result rdf.Term, defined bool) {
	a, leftIsDuration := durationOf(left)
	b, rightIsDuration := durationOf(right)
	start, leftIsTime := clockOf(left)
	other, rightIsTime := clockOf(right)
	n, rightIsNumber := numberOf(right)
	if max(start.Year(), -start.Year(), other.Year(), -other.Year()) > maxYears {
		return none, true
	}
	additive := operator == '+' || operator == '-'
	if operator == '-' && rightIsDuration {
		b = duration{-b.months, b.seconds.Neg(b.seconds)}
	}
	switch {
	case leftIsTime && rightIsDuration && additive:
		return only(left.Datatype() != xsdTime || b.months == 0, timeTerm(b.after(start), left.Datatype(), zoneOf(left) != "")), true
	case leftIsTime && rightIsTime && operator == '-':
		seconds := big.NewRat(int64(start.Nanosecond()-other.Nanosecond()), 1e9)
		seconds.Add(seconds, big.NewRat(start.Unix()-other.Unix(), 1))
		return only((left.Datatype() == xsdTime) == (right.Datatype() == xsdTime), duration{0, seconds}.term(dayTimeDuration)), true
	case leftIsDuration && rightIsDuration && additive:
		datatype := left.Datatype()
		if datatype != right.Datatype() {
			datatype = anyDuration
		}
		if sum, ok := newDuration(big.NewRat(a.months+b.months, 1), a.seconds.Add(a.seconds, b.seconds)); ok {
			return sum.term(datatype), true
		}
	case leftIsDuration && rightIsDuration && operator == '/':
		if a.months == 0 && b.months == 0 && b.seconds.Sign() != 0 {
			return exactTerm(a.seconds.Quo(a.seconds, b.seconds), decimal), true
		} else if a.seconds.Sign() == 0 && b.seconds.Sign() == 0 && b.months != 0 {
			return exactTerm(big.NewRat(a.months, b.months), decimal), true
		}
	case leftIsDuration && rightIsNumber && !additive:
		return scale(a, operator, n, left.Datatype()), true
	case rightIsDuration && !leftIsDuration && operator == '*', leftIsDuration && rightIsTime && operator == '+':
		return timeArithmetic(operator, right, left)
	default:
		return none, false
	}
	return none, true
}

// scale multiplies or divides a duration by a number.
func scale(d duration, operator byte, n number, datatype string) rdf.Term {
	if math.IsNaN(n.near) || math.IsInf(n.near, 0) || operator == '/' && n.near == 0 {
		return none
	}
	factor := n.exact()
	if operator == '/' {
		factor.Inv(factor)
	}
	if d, ok := d.times(factor); ok {
		return d.term(datatype)
	}
	return none
}
