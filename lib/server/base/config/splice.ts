/**
 * Changes one value in YAML text and leaves every other character as it is. The yaml library's own writer would
 * indent, quote and wrap the whole file anew.
 */
import { type Pair, type YAMLMap, type YAMLSeq, isCollection, isMap, isNode, isPair, isScalar } from 'yaml';
import { parseYaml } from './parse';

export type Path = (string | number)[];
export type YamlValue = string | YamlValue[] | { [key: string]: YamlValue | undefined };
type Collection = YAMLMap | YAMLSeq;

const splice = (text: string, from: number, to: number, insert: string = ''): string =>
  text.slice(0, from) + insert + text.slice(to);
const lineStart = (text: string, at: number): number => text.slice(0, at).lastIndexOf('\n') + 1;
const lineEnd = (text: string, at: number): number => `${text}\n`.indexOf('\n', at);
const columnOf = (text: string, at: number): number => at - lineStart(text, at);

function startOf(item: unknown): number {
  const node = isPair(item) ? item.key : item;
  return isNode(node) ? (node.range?.[0] ?? 0) : 0;
}

const isEmpty = (node: unknown): boolean => !isNode(node) || node.range?.[0] === node.range?.[1];

/** Where an item's own text ends, before any comment or blank line that follows it. */
function endOf(text: string, item: unknown): number {
  if (isPair(item))
    return isEmpty(item.value) ? text.indexOf(':', endOf(text, item.key)) + 1 : endOf(text, item.value);
  if (isCollection(item) && !item.flow) return endOf(text, item.items.at(-1));
  return text.slice(0, isNode(item) ? item.range?.[1] : 0).trimEnd().length;
}

/** Where the dash of a block list's item is. An anchor or a comment may stand between the two. */
function dashOf(text: string, list: Collection, item: unknown): number {
  const column = columnOf(text, list.range?.[0] ?? 0);
  let start = lineStart(text, startOf(item));
  while (start > 0 && text.slice(start, start + column + 1).trim() !== '-')
    start = lineStart(text, start - 1);
  return start + column;
}

function entriesOf(value: Record<string, YamlValue | undefined>): [string, YamlValue][] {
  return Object.entries(value).filter((entry): entry is [string, YamlValue] => entry[1] !== undefined);
}

function inline(value: YamlValue): string {
  if (typeof value === 'string')
    return /^[\w/]([\w./:@~-]*[\w/])?$/.test(value) ? value : JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  return `{ ${entriesOf(value)
    .map(([key, inner]) => `${key}: ${inline(inner)}`)
    .join(', ')} }`;
}

function blockLines(value: YamlValue): string[] {
  if (typeof value === 'string') return [inline(value)];
  if (Array.isArray(value))
    return value.flatMap((item) => blockLines(item).map((line, index) => (index ? '  ' : '- ') + line));
  return entriesOf(value).flatMap(([key, inner]) =>
    typeof inner === 'string'
      ? `${key}: ${inline(inner)}`
      : [`${key}:`, ...blockLines(inner).map((line) => `  ${line}`)],
  );
}

function insertBelow(text: string, at: number, column: number, value: YamlValue): string {
  const end = lineEnd(text, at);
  const lines = blockLines(value).map((line) => `\n${' '.repeat(column)}${line}`);
  return splice(text, end, end, lines.join(''));
}

function nested(path: Path, value: YamlValue): YamlValue {
  return path.reduceRight<YamlValue>(
    (inner, key) => (typeof key === 'number' ? [inner] : { [key]: inner }),
    value,
  );
}

/** `addition` is a map of one key, or a list of one item. */
function append(text: string, collection: Collection, addition: YamlValue): string {
  const last: unknown = collection.items.at(-1);
  const start = collection.range?.[0] ?? 0;
  if (!collection.flow) return insertBelow(text, endOf(text, last), columnOf(text, start), addition);
  const at = last === undefined ? start + 1 : endOf(text, last);
  return splice(text, at, at, (last === undefined ? '' : ', ') + inline(addition).slice(1, -1).trim());
}

function replace(text: string, map: Collection, pair: Pair, value: YamlValue): string {
  const afterColon = text.indexOf(':', endOf(text, pair.key)) + 1;
  const end = endOf(text, pair);
  if (typeof value !== 'string' && !map.flow)
    return insertBelow(splice(text, afterColon, end), afterColon, columnOf(text, startOf(pair)) + 2, value);
  return isEmpty(pair.value)
    ? splice(text, afterColon, afterColon, ` ${inline(value)}`)
    : splice(text, startOf(pair.value), end, inline(value));
}

function remove(text: string, collection: Collection, item: unknown): string {
  const items: unknown[] = collection.items;
  const [previous, next] = [items[items.indexOf(item) - 1], items[items.indexOf(item) + 1]];
  const [start, end] = [startOf(item), endOf(text, item)];
  if (collection.flow) {
    const comma = /^\s*, */.exec(text.slice(end))?.[0];
    if (comma === undefined && previous && /^\s*,\s*$/.test(text.slice(endOf(text, previous), start)))
      return splice(text, endOf(text, previous), end);
    return withoutBlankLine(splice(text, start, end + (comma?.length ?? 0)), start);
  }
  if (!isPair(item))
    return splice(text, lineStart(text, dashOf(text, collection, item)), lineEnd(text, end) + 1);
  if (isCollection(item.value) && text.slice(lineStart(text, start), start).trim() === '')
    return splice(text, lineStart(text, start), lineEnd(text, end) + 1);
  // The first key of a list's item shares its line with the dash, which the next key then takes.
  if (next && !previous && text.slice(end, startOf(next)).trim() === '')
    return splice(text, start, startOf(next));
  return withoutBlankLine(splice(text, start, end), start);
}

function withoutBlankLine(text: string, at: number): string {
  const [start, end] = [lineStart(text, at), lineEnd(text, at)];
  return text.slice(start, end).trim() === '' ? splice(text, start, end + 1) : text;
}

function itemOf(collection: Collection, key: string | number): unknown {
  return isMap(collection)
    ? collection.items.find((pair) => isScalar(pair.key) && pair.key.value === key)
    : collection.items[Number(key)];
}

/**
 * Sets the value at `path`, adding what leads to it, or with undefined removes it. An index past the end adds to
 * a list. It does not see through aliases, so the caller must check the result.
 */
export function setInYaml(text: string, path: Path, value: YamlValue | undefined): string {
  let node: unknown = parseYaml(text).contents;
  if (!isMap(node)) {
    const lines = value === undefined ? [] : blockLines(nested(path, value));
    return `${[text.trimEnd(), ...lines].filter(Boolean).join('\n')}\n`;
  }
  let owner: Pair | undefined;
  for (const [depth, key] of path.entries()) {
    const collection = node as Collection;
    const [item, rest] = [itemOf(collection, key), path.slice(depth + 1)];
    if (item === undefined)
      return value === undefined ? text : append(text, collection, nested([key, ...rest], value));
    if (rest.length === 0 && value === undefined) {
      const removed = remove(text, collection, item);
      if (!owner || collection.flow || collection.items.length > 1) return removed;
      const afterColon = text.indexOf(':', endOf(text, owner.key)) + 1;
      return splice(removed, afterColon, afterColon, isMap(collection) ? ' {}' : ' []');
    }
    node = isPair(item) ? item.value : item;
    owner = isPair(item) ? item : undefined;
    if (rest.length > 0 && isCollection(node) && node.items.length > 0) continue;
    if (value === undefined) return text;
    if (isPair(item)) return replace(text, collection, item, nested(rest, value));
    return isCollection(node) ? append(text, node, nested(rest, value)) : text;
  }
  return text;
}

/** Turns an item of a top-level list that is only a text, such as a URL, into a map with that text under `key`. */
export function expandItem(text: string, list: string, index: number, key: string): string {
  const collection = parseYaml(text).get(list, true);
  const item: unknown = isCollection(collection) ? collection.items[index] : undefined;
  if (!isCollection(collection) || !isScalar(item)) return text;
  const [start, end] = [startOf(item), endOf(text, item)];
  const pair = `${key}: ${text.slice(start, end)}`;
  return splice(text, start, end, collection.flow ? `{ ${pair} }` : pair);
}
