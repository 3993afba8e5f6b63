package expr

import (
	"math"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ldwalk/ldwalk/rdf"
)

const (
	wikibase = "http://wikiba.se/ontology#"
	geof     = "http://www.opengis.net/def/function/geosparql/"
	earth    = "http://www.wikidata.org/entity/Q2"

	earthRadius = 6371 // the mean, in kilometres
)

// wikidataFunction has what the Wikidata Query Service adds to SPARQL.
func wikidataFunction(name string) function {
	coordinate := func(f func(point) rdf.Term) function {
		return unary(func(t rdf.Term) rdf.Term {
			p, ok := pointOf(t)
			return only(ok, f(p))
		})
	}
	switch name {
	case wikibase + "isSomeValue":
		// An unknown value is a blank node in the dumps, and a Skolem IRI at the service.
		return unary(func(t rdf.Term) rdf.Term {
			return boolean(t.Kind() == rdf.KindBlank || t.Kind() == rdf.KindIRI && strings.Contains(t.Value(), "/.well-known/genid/"))
		})
	case wikibase + "decodeUri":
		return unary(func(t rdf.Term) rdf.Term {
			text, err := url.QueryUnescape(t.Value())
			return only((isString(t) || t.Kind() == rdf.KindIRI) && err == nil && utf8.ValidString(text), like(t, text))
		})
	case geof + "distance":
		return function{2, 3, distance}
	case geof + "latitude":
		return coordinate(func(p point) rdf.Term { return floatTerm(p.latitude, double) })
	case geof + "longitude":
		return coordinate(func(p point) rdf.Term { return floatTerm(p.longitude, double) })
	case geof + "globe":
		return coordinate(func(p point) rdf.Term { return rdf.IRI(p.globe) })
	}
	return function{}
}

type point struct {
	globe               string
	longitude, latitude float64 // in degrees
}

var pointSyntax = regexp.MustCompile(`^\s*(?:<([^>]*)>\s*)?(?i:point)\s*\(\s*([-+.\deE]+)\s+([-+.\deE]+)\s*\)\s*$`)

// pointOf reads a point in well-known text. Its datatype is not checked, since
// geo:wktLiteral is another IRI under ldwalk's geo: than under Wikidata's.
func pointOf(t rdf.Term) (point, bool) {
	fields := pointSyntax.FindStringSubmatch(t.Value())
	if fields == nil || t.Kind() != rdf.KindLiteral {
		return point{}, false
	}
	x, xErr := strconv.ParseFloat(fields[2], 64)
	y, yErr := strconv.ParseFloat(fields[3], 64)
	ok := xErr == nil && yErr == nil
	switch system := fields[1]; {
	case system == "", strings.HasSuffix(system, "/CRS84"):
		return point{earth, x, y}, ok
	case strings.HasSuffix(system, "/EPSG/0/4326"):
		return point{earth, y, x}, ok
	default:
		return point{system, x, y}, ok && strings.HasPrefix(system, "http://www.wikidata.org/entity/")
	}
}

// distance is along a great circle of the Earth, in kilometres as at Wikidata, or
// in the unit that GeoSPARQL's third argument names.
func distance(_ *Env, args []rdf.Term) rdf.Term {
	a, aOK := pointOf(args[0])
	b, bOK := pointOf(args[1])
	if !aOK || !bOK || a.globe != earth || b.globe != earth {
		return none
	}
	const radian = math.Pi / 180
	haversine := func(degrees float64) float64 { return math.Pow(math.Sin(degrees*radian/2), 2) }
	h := haversine(b.latitude-a.latitude) + math.Cos(a.latitude*radian)*math.Cos(b.latitude*radian)*haversine(b.longitude-a.longitude)
	angle := 2 * math.Asin(math.Sqrt(min(h, 1)))
	unit := "kilometre"
	if len(args) == 3 {
		unit = args[2].Value()[strings.LastIndexByte(args[2].Value(), '/')+1:]
	}
	switch unit {
	case "kilometre", "kilometer", "KiloM":
		return floatTerm(angle*earthRadius, double)
	case "metre", "meter", "M":
		return floatTerm(angle*earthRadius*1000, double)
	case "radian", "RAD":
		return floatTerm(angle, double)
	case "degree", "DEG":
		return floatTerm(angle/radian, double)
	}
	return none
}
