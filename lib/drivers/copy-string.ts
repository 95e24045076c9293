/**
 * V8 stores a substring of 13 or more characters as a view of its parent. Without a copy, a name that is kept would
 * keep the whole reply in memory.
 */
export function copyString(text: string): string {
  return text.length < 13 ? text : Buffer.from(text).toString();
}
