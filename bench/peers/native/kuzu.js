// Usage: node kuzu.js FOLDER
//
// Finds one shortest path between two terms, given by their numbers, of the folder's triples.csv and terms.csv.
import kuzu from "kuzu";
import { serve } from "./serve.js";

process.chdir(process.argv[2]);
const db = new kuzu.Connection(new kuzu.Database("graph.kuzu", 2 ** 31, true, false, 2 ** 34), 1);
for (const statement of [
  "CREATE NODE TABLE Term(id INT32 PRIMARY KEY, iri STRING)",
  "CREATE REL TABLE Link(FROM Term TO Term, p INT32)",
  "COPY Term FROM 'terms.csv' (header = false, parallel = false)",
  "COPY Link FROM 'triples.csv' (header = false)",
]) {
  db.querySync(statement).close();
}
const shortest = db.prepareSync(
  "MATCH path = (a:Term {id: $a})-[:Link* SHORTEST 1..30]->(b:Term {id: $b}) RETURN length(path) AS steps",
);

await serve(({ From, To, Timeout }) => {
  db.setQueryTimeout(1000 * Timeout);
  const result = db.executeSync(shortest, { a: Number(From), b: Number(To) });
  return () => {
    const rows = result.getAllSync();
    result.close();
    return { Rows: rows.length, Sum: Number(rows[0]?.steps ?? 0) };
  };
});
