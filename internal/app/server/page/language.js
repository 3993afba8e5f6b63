// The choice of the language of labels. It starts as the browser's, and is remembered.

import { find, html } from './dom.js';

const common = 'ar cs da de el en es fa fi fr he hi hu id it ja ko nb nl pl pt ru sv tr uk vi zh'.split(' ');

/** Fills the picker, and returns the languages to ask for, best first. @param {(languages: string) => void} changed */
export function chooseLanguage(changed) {
  const picker = find('#language', HTMLSelectElement);
  const own = navigator.languages.map((tag) => tag.split(/[-@_]/)[0].toLowerCase()).filter((tag) => /^[a-z]{2,3}$/.test(tag));
  const first = localStorage.getItem('language') ?? own[0] ?? 'en';
  picker.replaceChildren(...[...new Set([first, ...own, ...common])].map((tag) =>
    html('option', { value: tag, lang: tag }, new Intl.DisplayNames([tag], { type: 'language' }).of(tag))));
  const languages = () => [...new Set([picker.value, ...own, 'en'])].join();
  picker.addEventListener('change', () => {
    localStorage.setItem('language', picker.value);
    changed(languages());
  });
  return languages();
}
