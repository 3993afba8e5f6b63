// Reads {data, query} lines, and writes a line for each: the rows that Oxigraph gives, with
// terms in N-Triples syntax. The argument is the folder in which Oxigraph is installed.
const oxigraph = require(require.resolve("oxigraph", { paths: [process.argv[2]] }));

for (const line of require("fs").readFileSync(0, "utf8").split("\n").filter(Boolean)) {
  const { data, query } = JSON.parse(line);
  const store = new oxigraph.Store();
  store.load(data, { format: "application/n-quads" });
  const rows = store.query(query).map((row) => Object.fromEntries([...row].map(([name, term]) => [name, term.toString()])));
  console.log(JSON.stringify(rows));
}
