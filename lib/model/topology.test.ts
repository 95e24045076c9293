import { expect, test } from 'vitest';
import { balancer, frontend, member } from './testing/build';
import { findTopology } from './topology';

const on = (name, ...members) => frontend(name, [balancer('lb', members)]);
const nodes = (frontends, claims?) =>
  Object.fromEntries(
    findTopology(frontends, claims).nodes.map((node) => [
      node.name,
      node.members.map(({ member }) => member).join(),
    ]),
  );

test('members that share host and port, or host and route over two protocols, are one node', () => {
  const web1 = on(
    'web1',
    member('a', { host: 'h', route: 'r1' }),
    member('b', { host: 'h', port: 8010, route: '' }),
  );
  const web2 = on(
    'web2',
    member('c', { host: 'H', port: 8080, scheme: 'http', route: 'r1' }),
    member('d', { host: 'h', port: 8010, route: '' }),
  );
  expect(nodes([web1, web2])).toEqual({ r1: 'a,c', 'h:8010': 'b,d' });
});

test("a loopback host is the front end's own machine", () => {
  const local = { host: '127.0.0.1', route: 'r' };
  expect(nodes([on('web1', member('a', local)), on('web2', member('b', local))])).toEqual({
    'r@web1': 'a',
    'r@web2': 'b',
  });
});

test('the config file names, merges and splits nodes', () => {
  const web = on(
    'web',
    member('a', { host: 'h', route: 'r' }),
    member('b', { host: 'h', port: 8010, route: 'r' }),
    member('c'),
  );
  expect(
    nodes(
      [web],
      [
        { name: 'one', addresses: ['h:8009', 'c:8009'] },
        { name: 'two', addresses: ['h:8010'] },
      ],
    ),
  ).toEqual({ one: 'a,c', two: 'b' });
});
