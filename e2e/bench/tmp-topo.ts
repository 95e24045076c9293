import { balancer, frontend, member } from '@/lib/model/testing/build';
import { findTopology } from '@/lib/model/topology';
const fes = Array.from({ length: 50 }, (_, f) =>
  frontend(
    'web' + f,
    [
      balancer(
        'app',
        Array.from({ length: 200 }, (_, n) =>
          member('node' + n, { host: 'app' + n + '.example.com', address: `10.0.0.${n}:8009` }),
        ),
      ),
    ],
    { group: 'site' },
  ),
);
for (let i = 0; i < 12; i++) {
  const a = performance.now();
  const t = findTopology(fes);
  const b = performance.now();
  t.lookalikesOf(t.nodes[0]);
  console.log(Math.round(b - a), Math.round(performance.now() - b));
}
