import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '@/lib/server/testing/app';
import { ConfigDraft } from './save';

function edited(source, path, value) {
  const file = join(scratch(), 'steelyard.yaml');
  writeFileSync(file, source);
  const draft = new ConfigDraft(file);
  draft.set(path, value);
  draft.save();
  return readFileSync(file);
}

const UNTIDY = `# The shop
pollInterval:   2s    # slow

frontends:
# Rack 1
-   group: 'shop'
    name: a   # the old one
    url: "http://a.test/jkstatus"
    username: ops
    password: \${PATH}
    headers:
         X-Key: k

# Rack 2
- {url: http://b.test/jkstatus,   group: shop}  # spare
# The end of the list
probe: false
`;

test.each([
  [['frontends', 0, 'name'], 'web: #1', 'name: a  ', 'name: "web: #1"  '],
  [['frontends', 0, 'name'], '${HOME}', 'name: a  ', 'name: "$${HOME}"  '],
  [['frontends', 0, 'group'], undefined, "group: 'shop'\n    ", ''],
  [['frontends', 0, 'name'], undefined, 'name: a', ''],
  [['frontends', 0, 'hostHeader'], 'c', 'X-Key: k\n', 'X-Key: k\n    hostHeader: c\n'],
  [['frontends', 0], undefined, /- {3}group[^]*X-Key: k\n/, ''],
  [['frontends', 1, 'name'], 'b', 'group: shop}', 'group: shop, name: b}'],
  [['frontends', 1, 'group'], undefined, ',   group: shop}', '}'],
  [['frontends', 1], undefined, /- \{url.*\n/, ''],
  [
    ['frontends', 2],
    { name: 'c', url: 'http://c.test/m' },
    '# spare\n',
    '$&- name: c\n  url: http://c.test/m\n',
  ],
  [
    ['nodes', 0],
    { name: 'n', tomcat: { url: 'http://n.test/manager' } },
    'probe: false\n',
    '$&nodes:\n  - name: n\n    tomcat:\n      url: http://n.test/manager\n',
  ],
])('setting %j to %j changes nothing else', (path, value, from, to) => {
  const expected = UNTIDY.replace(from, to.startsWith('$&') ? to : () => to);
  expect(edited(UNTIDY, path, value).toString()).toBe(expected);
});

test.each([
  ['frontends: # all\n  - url: a/s\n# end\n', ['frontends', 0], undefined, 'frontends: [] # all\n# end\n'],
  ['frontends: [] # all\n', ['frontends', 0], { url: 'a/s' }, 'frontends: # all\n  - url: a/s\n'],
  ['{"frontends": [{"url": "a/s"}]}', ['frontends', 0], undefined, '{"frontends": []}'],
  ['{"frontends": []}', ['frontends', 0], { url: 'a/s' }, '{"frontends": [{ url: a/s }]}'],
  ['---\n# none\n', ['frontends', 0], { url: 'a/s' }, '---\n# none\nfrontends:\n  - url: a/s\n'],
  ['frontends:\n  -\n    url: a/s\n  - url: b/s', ['frontends', 0], undefined, 'frontends:\n  - url: b/s'],
])('%j', (source, path, value, expected) => {
  expect(edited(source, path, value).toString()).toBe(expected);
});

test.each([
  ['Windows line ends and a legacy comment', (text) => Buffer.from(text.replaceAll('\n', '\r\n'), 'latin1')],
  ['a byte order mark', (text) => Buffer.from(`\uFEFF${text}`)],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('a file with %s keeps its bytes', (_, encode) => {
  const source = '# Zürich\nfrontends:\n  - url: a/s\n';
  expect(edited(encode(source), ['frontends', 0, 'name'], 'a')).toEqual(encode(`${source}    name: a\n`));
});

test.each([
  [['frontends', 0, 'group'], 'blog'],
  [['frontends', 1, 'group'], undefined],
  [['frontends', 0], undefined],
])('setting %j to %j is refused where entries share values', (path, value) => {
  const source = 'frontends:\n  - &first\n    url: a/s\n    group: shop\n  - <<: *first\n    url: b/s\n';
  expect(() => edited(source, path, value)).toThrow('share values');
});
