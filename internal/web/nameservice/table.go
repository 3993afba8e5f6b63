package nameservice

// service describes an API that searches for names and answers in JSON. The facts come
// from each service's documentation or source. They were not checked against the live sites.
type service struct {
	name string
	// url is the request, with {text}, {limit} and {language} in it. If form is set, the
	// request is a POST of that.
	url, form string
	// hits is the path to the list of results. The other paths start at a result. A path
	// has dots between its keys, and goes through every member of a list.
	hits, node, label, description string
	names                          []string // other names, which the text may have matched
	// separator parts a label from the description that follows it in the same string.
	separator string
	// inverted says that a person's name is written "Surname, Forename".
	inverted bool
	// otherwise is asked if this one finds nothing.
	otherwise *service
	// namespaces hold the predicates and nodes that tell that this service is meant.
	namespaces []string
	// endpoints are the hosts of SPARQL endpoints with the same data, which are slow to search.
	endpoints []string
}

var services = []service{
	{
		name: "wikidata",
		url: "https://www.wikidata.org/w/api.php?action=wbsearchentities&format=json&type=item" +
			"&search={text}&language={language}&uselang={language}&limit={limit}",
		hits: "search", node: "concepturi", label: "label", description: "description", names: []string{"match.text", "aliases"},
		namespaces: []string{"http://www.wikidata.org/"},
		endpoints:  []string{"query.wikidata.org", "query-main.wikidata.org", "query-scholarly.wikidata.org"},
	},
	{
		name: "dbpedia",
		url:  "https://lookup.dbpedia.org/api/search?format=JSON_RAW&query={text}&maxResults={limit}",
		hits: "docs", node: "resource", label: "label", description: "comment", names: []string{"redirectlabel"},
		namespaces: []string{"http://dbpedia.org/"},
		endpoints:  []string{"dbpedia.org"},
	},
	{
		name: "lcsh",
		url:  "https://id.loc.gov/authorities/subjects/suggest2?searchtype=keyword&q={text}&count={limit}",
		hits: "hits", node: "uri", label: "aLabel", names: []string{"vLabel"},
		namespaces: []string{"http://id.loc.gov/", "http://www.loc.gov/mads/"},
	},
	{
		name: "gnd",
		url:  "https://lobid.org/gnd/search?format=json:suggest&q={text}&size={limit}",
		node: "id", label: "label", description: "category", separator: " | ", inverted: true,
		namespaces: []string{"https://d-nb.info/"},
	},
	{
		name: "dblp",
		url:  "https://dblp.org/search/author/api?format=json&q={text}&h={limit}",
		hits: "result.hits.hit", node: "info.url", label: "info.author", description: "info.notes.note.text", names: []string{"info.aliases.alias"},
		otherwise: &service{
			url:  "https://dblp.org/search/publ/api?format=json&q={text}&h={limit}",
			hits: "result.hits.hit", node: "info.url", label: "info.title", description: "info.venue",
		},
		namespaces: []string{"https://dblp.org/"},
		endpoints:  []string{"sparql.dblp.org"},
	},
	{
		name: "ols",
		url:  "https://www.ebi.ac.uk/ols4/api/search?q={text}&rows={limit}",
		hits: "response.docs", node: "iri", label: "label", description: "description", names: []string{"synonym", "exact_synonyms"},
		namespaces: []string{"http://purl.obolibrary.org/obo/", "http://www.geneontology.org/formats/oboInOwl#", "http://www.ebi.ac.uk/efo/"},
	},
}

// The services that anyone can run. Each url goes after the address that the user gives.
var (
	skosmos = service{
		url:  "search?unique=true&query={text}*&lang={language}&maxhits={limit}",
		hits: "results", node: "uri", label: "prefLabel", description: "vocab", names: []string{"altLabel", "hiddenLabel", "matchedPrefLabel"},
	}
	// reconciliation is versions 0.1 and 0.2 of the Reconciliation Service API.
	reconciliation = service{
		form: `{"q0":{"query":{text},"limit":{limit}}}`,
		hits: "q0.result", node: "id", label: "name", description: "description", inverted: true,
	}
)
