// The SPARQL box: it completes prefixes, and marks the place of a fault.

import { byId, find, html } from './dom.js';
import { Suggestions } from './suggest.js';

/** @import { Names } from './terms.js' */

const field = find('textarea', HTMLTextAreaElement);

/** Offers the prefixes that start like the word before the cursor. @param {Names} names */
export function completePrefixes(names) {
  const suggestions = new Suggestions(field);
  field.addEventListener('input', () => {
    markFault(0, 0);
    names.declare(field.value);
    const end = field.selectionStart;
    const before = field.value.slice(0, end).split('\n').at(-1) ?? '';
    const inText = /#|"/.test(before.replace(/<[^<>\s]*>|"[^"]*"/g, ''));
    const [, word] = (!inText && /(?:^|[\s({[|/^!,;])([a-z][\w-]+)$/.exec(before)) || [];
    const declaring = /\bPREFIX\s+\S+$/i.test(before);
    const offered = names.prefixes.filter(([name]) => word && name.startsWith(word)).toSorted(([a], [b]) => a.localeCompare(b));
    suggestions.show(offered.slice(0, 8).map(([name, iri]) => ({
      title: `${name}:`, remark: iri, detail: '',
      take: () => field.setRangeText(declaring ? `${name}: <${iri}>` : `${name}:`, end - word.length, end, 'end'),
    })));
  });
  field.addEventListener('scroll', () => (byId('underlay').scrollTop = field.scrollTop));
}

/** Marks a stretch of the query, in a copy of its text that lies under the box. @param {number} start @param {number} end */
export function markFault(start, end) {
  const text = field.value;
  const mark = html('mark', {}, text.slice(start, end) || ' ');
  byId('underlay').replaceChildren(...(end > 0 ? [text.slice(0, start), mark, `${text.slice(end)}\n`] : []));
  if (end > 0) field.scrollTop = mark.offsetTop - field.clientHeight / 2;
  byId('underlay').scrollTop = field.scrollTop;
}
