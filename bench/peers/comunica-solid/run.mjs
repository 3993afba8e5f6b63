// Runs one query by Comunica's link traversal for Solid, and prints one line of JSON.
// Usage: node run.mjs QUERY PREFIX MIRROR SECONDS. It finds its own start in the query.
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const name = "@comunica/query-sparql-link-traversal-solid";
const { QueryEngine } = require(name);

const [query, prefix, mirror, seconds] = process.argv.slice(2);
const result = { version: require(`${name}/package.json`).version, requests: 0, tsv: "" };

/**
 * Fetches from the loopback mirror of a URL, and refuses any URL that has none.
 * @param {string | URL | Request} input
 * @param {RequestInit} [init]
 * @returns {Promise<Response>}
 */
async function loopbackFetch(input, init) {
  const url = input instanceof Request ? input.url : String(input);
  const target = url.startsWith(prefix) && new URL(mirror + url.slice(prefix.length));
  if (!target || target.hostname !== "127.0.0.1") {
    throw new Error(`not on loopback: ${url}`);
  }
  result.requests++;
  const response = await fetch(target, { ...init, redirect: "error" });
  Object.defineProperty(response, "url", { value: url });
  return response;
}

/**
 * Writes a term as the W3C's TSV format does.
 * @param {{termType: string, value: string, language?: string, datatype?: {value: string}} | undefined} term
 */
function cell(term) {
  if (term?.termType !== "Literal") {
    return term ? `<${term.value}>` : "";
  }
  return JSON.stringify(term.value) + (term.language ? `@${term.language}` : `^^<${term.datatype?.value}>`);
}

const engine = new QueryEngine();
const began = performance.now();
let finished = false;

/** @param {string} how */
function finish(how) {
  if (finished) {
    return;
  }
  finished = true;
  const ms = performance.now() - began;
  process.stdout.write(`${JSON.stringify({ ...result, ms, ended: how })}\n`, () => process.exit(0));
}

// The stream can run dry without an end event, and then Node has nothing left to do.
process.on("beforeExit", () => finish("no end event"));
process.on("uncaughtException", () => finish("error"));
setTimeout(() => finish("time limit"), 1000 * Number(seconds)).unref();

const variables = (/SELECT(.*?)WHERE/s.exec(query)?.[1] ?? "").replace(/\(.*? AS (\?\w+)\)/g, "$1").match(/\?\w+/g) ?? [];
result.tsv = `${variables.join("\t")}\n`;
const stream = await engine.queryBindings(query, { lenient: true, fetch: loopbackFetch });
stream.on("data", (/** @type {Map<string, any>} */ row) => {
  result.tsv += `${variables.map((v) => cell(row.get(v.slice(1)))).join("\t")}\n`;
});
stream.on("end", () => finish("end"));
stream.on("error", () => finish("error"));
