// Reads terms in N-Triples syntax, and shortens them for display.

import { link } from './dom.js';

/** @type {Record<string, string>} */
const escapes = { t: '\t', b: '\b', n: '\n', r: '\r', f: '\f' };

/** @param {string} term */
export function isLiteral(term) {
  return term.startsWith('"');
}

/** Returns an IRI, the text of a literal, or the label of a blank node. @param {string} term */
export function valueOf(term) {
  const inner = isLiteral(term) ? term.slice(1, term.lastIndexOf('"')) : term.replace(/^<(.*)>$/s, '$1');
  return inner.replace(/\\(?:u(.{4})|U(.{8})|(.))/g, (_, short, long, letter) =>
    letter ? (escapes[letter] ?? letter) : String.fromCodePoint(parseInt(short ?? long, 16)));
}

/** Returns the host of a URL or of an IRI in brackets, or else ''. @param {string} text */
export function hostOf(text) {
  return /^<?https?:\/\/(?:[^/?#>]*@)?([^/?#>]+)/i.exec(text)?.[1].toLowerCase() ?? '';
}

/** Returns the last part of an IRI as words, for where there is little room. @param {string} term */
export function nickname(term) {
  const value = valueOf(term);
  return term.startsWith('<') ? (value.split(/[/#]/).findLast(Boolean) ?? value).replaceAll('_', ' ') : value;
}

/** The prefixes in force. */
export class Names {
  /** @param {Record<string, string>} prefixes @param {string} query a SPARQL query, whose declarations count too */
  constructor(prefixes, query = '') {
    const declared = [...query.matchAll(/\bPREFIX\s+([\w.-]*):\s*<([^>]+)>/gi)].map((match) => [match[1], match[2]]);
    /** @type {[string, string][]} */
    this.prefixes = Object.entries({ ...prefixes, ...Object.fromEntries(declared) });
    this.prefixes.sort((a, b) => b[1].length - a[1].length);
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

  /** @param {string} term */
  element(term) {
    const element = link(term.startsWith('<') ? valueOf(term) : '', this.short(term));
    element.title = term;
    return element;
  }

  /** Shortens the IRIs in a message. @param {string} text */
  within(text) {
    return text.replace(/<[a-z]+:[^<>\s\\]*>/g, (term) => this.short(term));
  }
}
