// Reads terms in N-Triples syntax, and names them for display.

import { fetchLabels } from './api.js';
import { link } from './dom.js';

/** @type {Record<string, string>} */
const escapes = { t: '\t', b: '\b', n: '\n', r: '\r', f: '\f' };

/** @param {string} term */
export function isLiteral(term) {
  return term.startsWith('"');
}

/** @param {string} term */
export function isIRI(term) {
  return term.startsWith('<') && !term.startsWith('<<');
}

/** Returns an IRI, the text of a literal, or the label of a blank node. @param {string} term */
export function valueOf(term) {
  if (term.startsWith('<<')) return term;
  const inner = isLiteral(term) ? term.slice(1, term.lastIndexOf('"')) : term.replace(/^<(.*)>$/s, '$1');
  return inner.replace(/\\(?:u(.{4})|U(.{8})|(.))/g, (_, short, long, letter) =>
    letter ? (escapes[letter] ?? letter) : String.fromCodePoint(parseInt(short ?? long, 16)));
}

/** Returns the host of a URL or of an IRI in brackets, or else ''. @param {string} text */
export function hostOf(text) {
  return /^<?https?:\/\/(?:[^/?#>]*@)?([^/?#>]+)/i.exec(text)?.[1].toLowerCase() ?? '';
}

/** Returns the last part of an IRI as words, for a node that has no label. @param {string} term */
function nickname(term) {
  const value = valueOf(term);
  if (!isIRI(term)) return value;
  const last = value.split(/[/#]/).findLast(Boolean) ?? value;
  try {
    return decodeURIComponent(last).replaceAll('_', ' ');
  } catch {
    return last; // it has a stray %
  }
}

/** Matches the IRIs and prefixed names in a path or a message. */
export const termPattern = /<[a-z][\w+.-]*:[^<>\s\\]*>|(?<![\w?$"])(?:[a-z][\w.-]*)?:[\p{L}\p{N}_](?:[\p{L}\p{N}_.%-]*[\p{L}\p{N}_%-])?/giu;

/** What terms are called: the prefixes in force, and the labels that have come in one language. */
export class Names {
  /** @type {Map<string, string>} */
  labels = new Map();
  /** @type {[string, string][]} Longest IRI first. */
  prefixes = [];
  /** @type {Set<string>} */
  #asked = new Set();
  #given;

  /** @param {Record<string, string>} prefixes @param {string} language */
  constructor(prefixes, language) {
    this.#given = prefixes;
    this.language = language;
    this.declare('');
  }

  /** Makes the prefixes that a SPARQL query declares count too. @param {string} query */
  declare(query) {
    const declared = [...query.matchAll(/\bPREFIX\s+([\w.-]*):\s*<([^>]+)>/gi)].map((match) => [match[1], match[2]]);
    this.prefixes = Object.entries({ ...this.#given, ...Object.fromEntries(declared) });
    this.prefixes.sort((a, b) => b[1].length - a[1].length);
  }

  /** @param {string} language */
  speak(language) {
    this.language = language;
    this.labels.clear();
    this.#asked.clear();
  }

  /** @param {Record<string, string> | null | undefined} labels */
  learn(labels) {
    for (const [term, label] of Object.entries(labels ?? {})) if (label) this.labels.set(term, label);
  }

  /** Asks for the labels that have not come. If that fails, the terms keep their short names. @param {string[]} terms */
  async fetch(terms) {
    const { language } = this;
    const missing = [...new Set(terms)].filter((term) => isIRI(term) && !this.labels.has(term) && !this.#asked.has(term));
    if (missing.length === 0) return;
    const labels = await fetchLabels(missing, language).catch(() => undefined);
    if (!labels || language !== this.language) return;
    for (const term of missing) this.#asked.add(term);
    this.learn(labels);
  }

  /** Returns the term for an IRI or a prefixed name as a person types it, or else ''. @param {string} text */
  expand(text) {
    if (/^<[^<>\s]*>$/.test(text)) return text;
    const [, prefix, local] = /^([\w.-]*):(\S*)$/.exec(text) ?? [];
    const known = this.prefixes.find(([name]) => name === prefix);
    if (known) return `<${known[1]}${local.replace(/\\(.)/g, '$1')}>`;
    return /^(https?:\/\/|urn:)\S+$/i.test(text) ? `<${text}>` : '';
  }

  /** Writes a term as a question takes it. @param {string} term */
  written(term) {
    return /^[\w.-]*:\w([\w.-]*\w)?$/.test(this.short(term)) && this.expand(this.short(term)) === term ? this.short(term) : term;
  }

  /** @param {string} term */
  short(term) {
    const value = valueOf(term);
    if (isLiteral(term)) {
      const suffix = term.slice(term.lastIndexOf('"') + 1);
      return suffix.startsWith('^^') ? value : `“${value}”${suffix}`;
    }
    const known = this.prefixes.find(([, iri]) => value.startsWith(iri) && !/[/#]/.test(value.slice(iri.length)));
    return known ? `${known[0]}:${value.slice(known[1].length)}` : value;
  }

  /** Returns a term's label, or the next best thing. @param {string} term */
  label(term) {
    return this.labels.get(term) ?? nickname(term);
  }

  /** Returns a link to a term, under its short name. @param {string} term */
  element(term) {
    const element = link(isIRI(term) ? valueOf(term) : '', this.short(term).replace(/^https?:\/\/([^/]+)\/.+[/#]([^/#]+\/?)$/, '$1/…/$2'));
    element.title = term;
    return element;
  }

  /** Puts labels, or else short names, for the IRIs in a message. @param {string} text */
  within(text) {
    return text.replace(/<[a-z]+:[^<>\s\\]*>/g, (term) => this.labels.get(term) ?? this.short(term));
  }
}
