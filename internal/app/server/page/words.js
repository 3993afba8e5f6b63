// Numbers and times, as a person says them.

const grouped = new Intl.NumberFormat('en');

/** @param {number} n */
export function number(n) {
  return grouped.format(n);
}

/** @param {number} n @param {string} noun */
export function plural(n, noun) {
  return n === 1 ? noun : `${noun}s`;
}

/** @param {number} n @param {string} noun */
export function count(n, noun) {
  return `${number(n)} ${plural(n, noun)}`;
}

/** @param {number} ms */
export function elapsed(ms) {
  return ms < 1000 ? `${ms} ms` : `${(ms / 1000).toFixed(1)} s`;
}

/** @param {string} text @param {number} most */
export function clip(text, most) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

/** Says why a result is partial. @param {{stopped_by: string, gap_count: number}} report */
export function causes({ stopped_by: bound, gap_count: gaps }) {
  const stops = new Map([['', ''], ['limit', 'stopped at the limit'], ['interrupt', 'interrupted']]);
  return [stops.get(bound) ?? `stopped by ${bound}`, gaps > 0 && count(gaps, 'gap')].filter(Boolean).join(', ');
}
