/**
 * Intl is avoided here because its first use in a page takes tens of milliseconds, which would delay the
 * first screen.
 */
const groupThousands = (value: number): string =>
  Math.abs(value) < 1000 ? String(value) : String(value).replace(/(?<!\.\d*)\B(?=(\d{3})+(?!\d))/g, ',');

/** The placeholder for an unknown number, which must never be shown as zero. */
export const NO_FIGURE = '–';

export function formatCount(value: number | null | undefined): string {
  return value == null ? NO_FIGURE : groupThousands(value);
}

export function formatRate(value: number | null): string {
  if (value === null) return NO_FIGURE;
  return value >= 100 ? groupThousands(Math.round(value)) : value.toFixed(1);
}

export function formatBytes(value: number | null | undefined): string {
  if (value == null) return NO_FIGURE;
  const power = Math.min(Math.floor(Math.log10(Math.max(value, 1)) / 3), 5);
  const scaled = value / 1000 ** power;
  return `${power === 0 || scaled >= 100 ? Math.floor(scaled) : scaled.toFixed(1)} ${['B', 'kB', 'MB', 'GB', 'TB', 'PB'][power]}`;
}

export function formatSpan(ms: number): string {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

/** An Intl.DateTimeFormat is slow to create, so each is created on first use. */
export function dateFormat(options: Intl.DateTimeFormatOptions): (moment: Date | number) => string {
  let format: Intl.DateTimeFormat | undefined;
  return (moment) =>
    (format ??= new Intl.DateTimeFormat(undefined, { hourCycle: 'h23', ...options })).format(moment);
}

export const formatClock = dateFormat({ timeStyle: 'medium' });
const formatDay = dateFormat({ month: 'short', day: 'numeric' });
const formatBoth = dateFormat({ dateStyle: 'medium', timeStyle: 'medium' });

export function formatTime(iso: string): string {
  return formatBoth(new Date(iso));
}

/** The time of day, with the day unless it is today. */
export function formatMoment(iso: string): string {
  const moment = new Date(iso);
  return `${moment.toDateString() === new Date().toDateString() ? '' : `${formatDay(moment)}, `}${formatClock(moment)}`;
}

export function plural(count: number, noun: string): string {
  return `${groupThousands(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** "a, b and c", or "a, b, c and 7 more". */
export function listOf(words: string[]): string {
  const shown = words.length > 4 ? [...words.slice(0, 3), `${words.length - 3} more`] : words;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}

export function formatPercent(share: number): string {
  return `${Math.round(share * 100)}%`;
}
