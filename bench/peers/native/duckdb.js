// Usage: node duckdb.js FOLDER
//
// Answers SQL over the folder's triples.csv and terms.csv. The time covers building
// the result in DuckDB's own memory, and not turning it into JavaScript's values.
import { crc32 } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import { serve } from "./serve.js";

process.chdir(process.argv[2]);
const instance = await DuckDBInstance.create(":memory:", {
  threads: "1",
  memory_limit: "4GB",
  autoinstall_known_extensions: "false",
});
const db = await instance.connect();
await db.run(`
  CREATE TABLE triples AS
    FROM read_csv('triples.csv', header = false, columns = {s: 'INTEGER', o: 'INTEGER', p: 'INTEGER'}) ORDER BY p, s, o;
  CREATE TABLE terms AS FROM read_csv('terms.csv', header = false, columns = {id: 'INTEGER', iri: 'VARCHAR'});
  CREATE TABLE nodes AS SELECT s AS n FROM triples UNION SELECT o FROM triples ORDER BY n;
  ANALYZE`);

await serve(async ({ Query, Check, Timeout }) => {
  const timer = setTimeout(() => db.interrupt(), 1000 * Timeout);
  const result = await db.run(Query).finally(() => clearTimeout(timer));
  return async () => {
    const rows = Check ? await result.getRows() : [];
    return { Rows: result.rowCount, Sum: rows.reduce((sum, row) => (sum + crc32(row.join("\t"))) >>> 0, 0) };
  };
});
