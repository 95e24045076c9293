const KEY = 'steelyard-theme';

/** Runs before the first paint, so that a dark room gets no white flash. */
export const APPLY_SAVED_THEME = `try{document.documentElement.dataset.theme=localStorage.getItem('${KEY}')||''}catch{}`;

/** Switching back to what the system has means following the system again. */
export function switchTheme(): void {
  const { dataset } = document.documentElement;
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const next = (dataset.theme || system) === 'dark' ? 'light' : 'dark';
  dataset.theme = next === system ? '' : next;
  localStorage.setItem(KEY, dataset.theme);
}
