package jsonld

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
)

// formatDouble gives the canonical form of an xsd:double, such as 1.0E3.
func formatDouble(v float64) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'E', -1, 64), "E")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	return mantissa + "E" + strconv.Itoa(power)
}

// formatNumber writes a number as JavaScript does.
func formatNumber(v float64) string {
	switch size := math.Abs(v); {
	case size == 0:
		return "0"
	case size < 1e-6 || size >= 1e21:
		return strings.Replace(strconv.FormatFloat(v, 'e', -1, 64), "e-0", "e-", 1)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// appendCanonical writes a masked value in the canonical JSON of RFC 8785.
func appendCanonical(b []byte, value any) []byte {
	switch v := value.(type) {
	case string:
		return appendQuoted(b, unmask(v))
	case bool:
		return strconv.AppendBool(b, v)
	case float64:
		return append(b, formatNumber(v)...)
	case json.Number:
		rounded, _ := v.Float64() // it has at most 21 digits
		return appendCanonical(b, rounded)
	case []any:
		b = append(b, '[')
		for i, item := range v {
			if i > 0 {
				b = append(b, ',')
			}
			b = appendCanonical(b, item)
		}
		return append(b, ']')
	case map[string]any:
		if v["@index"] == brokenSet {
			delete(v, "@index")
		}
		units := func(key string) []uint16 { return utf16.Encode([]rune(unmask(key))) }
		b = append(b, '{')
		for i, key := range slices.SortedFunc(maps.Keys(v), func(x, y string) int { return slices.Compare(units(x), units(y)) }) {
			if i > 0 {
				b = append(b, ',')
			}
			b = appendCanonical(append(appendCanonical(b, key), ':'), v[key])
		}
		return append(b, '}')
	}
	return append(b, "null"...)
}

func appendQuoted(b []byte, s string) []byte {
	b = append(b, '"')
	for _, c := range []byte(s) {
		switch short := strings.IndexByte("\"\\\b\f\n\r\t", c); {
		case short >= 0:
			b = append(b, '\\', `"\bfnrt`[short])
		case c < ' ':
			b = fmt.Appendf(b, `\u%04x`, c)
		default:
			b = append(b, c)
		}
	}
	return append(b, '"')
}
