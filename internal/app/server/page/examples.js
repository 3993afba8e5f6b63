// Questions to start from.

import { fetchSeeds } from './api.js';

/**
 * @import { Info } from './api.js'
 * @import { Names } from './terms.js'
 * @typedef {{view: string, title: string, values: Record<string, string>}} Example
 */

const coactors = '(^dbo:starring/dbo:starring)+/rdfs:label';
const coauthors = '(^dblp:authoredBy/dblp:authoredBy)+/rdfs:label';

/** @type {Example[]} */
const sample = [
  { view: 'query', title: 'Where were Kevin Bacon’s co-stars born?',
    values: { start: 'film:Kevin_Bacon', path: '^dbo:starring/dbo:starring/dbo:birthPlace/owl:sameAs/schema:containedInPlace*' } },
  { view: 'query', title: 'Everyone with a Bacon number', values: { start: 'film:Kevin_Bacon', path: coactors } },
  { view: 'query', title: 'Michael Stonebraker’s co-authors, and theirs', values: { start: 'bib:Michael_Stonebraker', path: coauthors, limit: '60' } },
  { view: 'query', title: 'What is the Raft paper about, ever more broadly?', values: { start: 'bib:Raft', path: 'dct:subject/skos:broader*' } },
  { view: 'sparql', title: 'Directors of Kevin Bacon’s films since 1990', values: { query: `SELECT ?film ?year ?director WHERE {
  film:Kevin_Bacon ^dbo:starring ?film .
  ?film dct:issued ?year ;
        dbo:director/rdfs:label ?director .
  FILTER (?year >= 1990)
}
ORDER BY ?year` } },
  { view: 'connect', title: 'From Kevin Bacon to Michael Stonebraker',
    values: { from: 'film:Kevin_Bacon', to: 'bib:Michael_Stonebraker', direction: 'any', k: '6', avoid: 'rdf:type' } },
  { view: 'connect', title: 'From Kevin Bacon to Meryl Streep, by films',
    values: { from: 'film:Kevin_Bacon', to: 'film:Meryl_Streep', k: '5', via: '(^dbo:starring/dbo:starring)+' } },
  { view: 'connect', title: 'Every route from two topics up to two fields',
    values: { from: 'bib:Shortest_paths bib:Consensus', to: 'bib:Science bib:Mathematics', routes: 'all' } },
  { view: 'compare', title: 'Bacon numbers, with 1 worker and with 8', values: { start: 'film:Kevin_Bacon', path: coactors, limit: '60', workers: '1,8' } },
  { view: 'compare', title: 'The names of Michael Stonebraker’s co-authors', values: { start: 'bib:Michael_Stonebraker', path: coauthors, limit: '40', workers: '1' } },
];

/** @type {Example[]} */
const live = [
  { view: 'query', title: 'The superclasses of the house cat (Wikidata)', values: { start: 'wd:Q146', path: 'wdt:P279+', limit: '50' } },
  { view: 'query', title: 'Actors with a Bacon number (DBpedia)', values: { start: 'dbr:Kevin_Bacon', path: '(^dbo:starring/dbo:starring)+', limit: '100' } },
  { view: 'connect', title: 'From the house cat up to the animals (Wikidata)', values: { from: 'wd:Q146', to: 'wd:Q729', via: 'wdt:P279+', k: '3' } },
  { view: 'compare', title: 'The names of actors with a Bacon number (DBpedia)',
    values: { start: 'dbr:Kevin_Bacon', path: coactors, limit: '30', 'max-requests': '300' } },
];

/** @type {Example[]} */
const local = [
  { view: 'sparql', title: 'Some triples', values: { query: 'SELECT * WHERE { ?s ?p ?o }\nLIMIT 100' } },
  { view: 'sparql', title: 'The commonest predicates',
    values: { query: 'SELECT ?p (COUNT(*) AS ?triples) WHERE { ?s ?p ?o }\nGROUP BY ?p\nORDER BY DESC(?triples)\nLIMIT 50' } },
];

/** Words the questions that the server has made from its files. @param {Names} names @returns {Promise<Example[]>} */
async function fromData(names) {
  const seeds = await fetchSeeds().catch(() => []); // the other examples will do
  await names.fetch(seeds.flatMap(({ node, predicate, other }) => [node, predicate, other]));
  return seeds.flatMap((seed) => {
    const [start, p, to] = [seed.node, seed.predicate, seed.other].map((term) => names.written(term));
    const [node, link, other] = [seed.node, seed.predicate, seed.other].map((term) => names.label(term));
    /** @type {Record<string, Example[]>} */
    const kinds = {
      chain: [{ view: 'query', title: `From ${node}, “${link}” again and again`, values: { start, path: `${p}+`, limit: '200' } }],
      shared: [
        { view: 'query', title: `What shares a “${link}” with ${node}?`, values: { start, path: `${p}/^${p}`, limit: '200' } },
        { view: 'sparql', title: `The commonest values of “${link}”`,
          values: { query: `SELECT ?value (COUNT(*) AS ?uses) WHERE { ?thing ${p} ?value }\nGROUP BY ?value\nORDER BY DESC(?uses)\nLIMIT 50` } },
        { view: 'compare', title: `Ever further from ${node} by “${link}”`, values: { start, path: `(${p}/^${p})+`, limit: '200', workers: '1' } },
      ],
      pair: [{ view: 'connect', title: `How are ${node} and ${other} related?`, values: { from: start, to, direction: 'any' } }],
    };
    return kinds[seed.kind] ?? [];
  });
}

/** Returns the examples that the server's sources can answer. @param {Info} info @param {Names} names @returns {Promise<Example[]>} */
export async function examplesFor({ sources, queries }, names) {
  const named = queries.map(({ name, title, query }) => ({
    view: 'sparql', title: sources.demo ? `the named query “${name}”` : title, values: { query, limit: sources.demo ? '' : '100' },
  }));
  if (sources.demo) return [...sample, ...named];
  if (sources.web) return [...live, ...named].map((example) => ({ ...example, title: `${example.title}, on the live Web` }));
  return sources.endpoints === 0 ? [...(await fromData(names)), ...local] : local.slice(0, 1);
}
