import { afterAll, beforeAll } from 'vitest';
import { driverContract } from '@/lib/drivers/testing/contract';
import { startDemo } from '.';

let demo;
beforeAll(async () => void (demo = await startDemo({ visitors: false })));
afterAll(() => demo.stop());

driverContract(() => ({
  url: demo.url,
  site: demo.url.replace('jkstatus', 'shop/'),
  balancer: 'shop',
  members: ['node1', 'node2', 'node3'],
  crash: (index) => demo.crash(`node${index + 1}`),
  revive: (index) => demo.revive(`node${index + 1}`),
}));
