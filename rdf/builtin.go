package rdf

import "maps"

// CommonPrefixes returns a new map of the prefixes that ldwalk knows without
// being told. Later releases may add to them.
func CommonPrefixes() Prefixes { return PrefixesWith(nil) }

// PrefixesWith returns a new map of the common prefixes and those that some data
// declares. Where they differ, a prefix of ldwalk's first release keeps its
// meaning, and one that was added later gives way.
func PrefixesWith(declared Prefixes) Prefixes {
	all := make(Prefixes, len(laterPrefixes)+len(declared)+len(firstPrefixes))
	maps.Copy(all, laterPrefixes)
	maps.Copy(all, declared)
	maps.Copy(all, firstPrefixes)
	return all
}

// firstPrefixes is closed: one more would change the meaning of a file's own.
var firstPrefixes = Prefixes{
	"aat":    "http://vocab.getty.edu/aat/",
	"bibo":   "http://purl.org/ontology/bibo/",
	"dbc":    "http://dbpedia.org/resource/Category:",
	"dblp":   "https://dblp.org/rdf/schema#",
	"dbo":    "http://dbpedia.org/ontology/",
	"dbp":    "http://dbpedia.org/property/",
	"dbr":    "http://dbpedia.org/resource/",
	"dc":     "http://purl.org/dc/elements/1.1/",
	"dcat":   "http://www.w3.org/ns/dcat#",
	"dct":    "http://purl.org/dc/terms/",
	"foaf":   "http://xmlns.com/foaf/0.1/",
	"geo":    "http://www.w3.org/2003/01/geo/wgs84_pos#",
	"gn":     "http://www.geonames.org/ontology#",
	"gnd":    "https://d-nb.info/gnd/",
	"gndo":   "https://d-nb.info/standards/elementset/gnd#",
	"gvp":    "http://vocab.getty.edu/ontology#",
	"hydra":  "http://www.w3.org/ns/hydra/core#",
	"lcsh":   "http://id.loc.gov/authorities/subjects/",
	"ldw":    "urn:ldwalk:",
	"mads":   "http://www.loc.gov/mads/rdf/v1#",
	"obo":    "http://purl.obolibrary.org/obo/",
	"owl":    "http://www.w3.org/2002/07/owl#",
	"prov":   "http://www.w3.org/ns/prov#",
	"rdf":    "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
	"rdfs":   "http://www.w3.org/2000/01/rdf-schema#",
	"schema": "http://schema.org/",
	"sdo":    "https://schema.org/",
	"skos":   "http://www.w3.org/2004/02/skos/core#",
	"swrc":   "http://swrc.ontoware.org/ontology#",
	"taxon":  "http://purl.uniprot.org/taxonomy/",
	"up":     "http://purl.uniprot.org/core/",
	"void":   "http://rdfs.org/ns/void#",
	"wd":     "http://www.wikidata.org/entity/",
	"wdt":    "http://www.wikidata.org/prop/direct/",
	"xsd":    "http://www.w3.org/2001/XMLSchema#",
	"yago":   "http://yago-knowledge.org/resource/",
}

// laterPrefixes has the rest of what the Wikidata Query Service knows.
var laterPrefixes = Prefixes{
	"bd":        "http://www.bigdata.com/rdf#",
	"bds":       "http://www.bigdata.com/rdf/search#",
	"cc":        "http://creativecommons.org/ns#",
	"fn":        "http://www.w3.org/2005/xpath-functions#",
	"gas":       "http://www.bigdata.com/rdf/gas#",
	"geof":      "http://www.opengis.net/def/function/geosparql/",
	"hint":      "http://www.bigdata.com/queryHints#",
	"mediawiki": "https://www.mediawiki.org/ontology#",
	"mwapi":     "https://www.mediawiki.org/ontology#API/",
	"ontolex":   "http://www.w3.org/ns/lemon/ontolex#",
	"p":         "http://www.wikidata.org/prop/",
	"pq":        "http://www.wikidata.org/prop/qualifier/",
	"pqn":       "http://www.wikidata.org/prop/qualifier/value-normalized/",
	"pqv":       "http://www.wikidata.org/prop/qualifier/value/",
	"pr":        "http://www.wikidata.org/prop/reference/",
	"prn":       "http://www.wikidata.org/prop/reference/value-normalized/",
	"prv":       "http://www.wikidata.org/prop/reference/value/",
	"ps":        "http://www.wikidata.org/prop/statement/",
	"psn":       "http://www.wikidata.org/prop/statement/value-normalized/",
	"psv":       "http://www.wikidata.org/prop/statement/value/",
	"sesame":    "http://www.openrdf.org/schema/sesame#",
	"wdata":     "http://www.wikidata.org/wiki/Special:EntityData/",
	"wdno":      "http://www.wikidata.org/prop/novalue/",
	"wdref":     "http://www.wikidata.org/reference/",
	"wds":       "http://www.wikidata.org/entity/statement/",
	"wdtn":      "http://www.wikidata.org/prop/direct-normalized/",
	"wdv":       "http://www.wikidata.org/value/",
	"wikibase":  "http://wikiba.se/ontology#",
}
