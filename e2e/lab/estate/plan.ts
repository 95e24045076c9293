/** What the estate consists of. */
export type Kind = 'jk' | 'proxy';

export interface NodePlan {
  /** It is also the node's route, where it has one. */
  name: string;
  host: string;
}

export interface BalancerPlan {
  name: string;
  kind: Kind;
  members: string[];
  /** Requests a second, over all its front ends. */
  perSecond: number;
  /** For mod_jk, a disabled member that the others redirect to. For mod_proxy, a member with +H. */
  standby?: string;
  /** A mod_proxy member with +R. */
  spare?: string;
  factors?: Record<string, number>;
  routeless?: boolean;
}

/** Web servers that have the same configuration. */
export interface SitePlan {
  group?: string;
  httpds: string[];
  balancers: BalancerPlan[];
  /** Standalone mod_jk workers. */
  workers: { name: string; node: string; perSecond: number }[];
}

export interface Plan {
  nodes: NodePlan[];
  sites: SitePlan[];
}

/** It has a twin, so that the estate keeps all its balancers while this one is silent. */
export const SILENT_HTTPD = 'intra2';

const numbered = (count: number, name: (number: string) => string, digits = 2): string[] =>
  Array.from({ length: count }, (_, index) => name(String(index + 1).padStart(digits, '0')));

/** Deals the nodes out to the machines 127.0.0.x in turn. */
const on = (machines: number[], names: string[]): NodePlan[] =>
  names.map((name, index) => ({ name, host: `127.0.0.${machines[index % machines.length]}` }));

type Details = Partial<BalancerPlan>;
const balancer =
  (kind: Kind) =>
  (name: string, perSecond: number, members: string[], details: Details = {}): BalancerPlan => ({
    name,
    kind,
    perSecond,
    members,
    ...details,
  });
const jk = balancer('jk');
const proxy = balancer('proxy');

const SHOP = numbered(12, (n) => `shop${n}`);
const SEARCH = numbered(4, (n) => `catalogue-search-production-eu-central-tomcat-${n}`);
const RECOMMEND = ['fra1', 'fra2', 'ams1'].map((site) => `recommendations-prod-${site}-inference-tomcat`);
const IMAGES = numbered(4, (n) => `images${n}`, 1);
const PAYMENTS = numbered(8, (n) => `payments${n}`);
const FRAUD = numbered(3, (n) => `fraud${n}`, 1);
const OFFICE = numbered(4, (n) => `office${n}`, 1);
const TENANTS = numbered(12, (n) => `hosting${n}`);

const NODES = [
  ...on([11, 12, 13], [...SHOP, 'cart-a', 'cart-b', 'cart-standby']),
  ...on([14, 15], [...SEARCH, ...RECOMMEND]),
  ...on([16, 17], [...IMAGES, 'sorry-page']),
  ...on([21, 22], [...PAYMENTS, ...FRAUD]),
  ...on([23, 24], ['ledger-main', 'ledger-dr', 'settlement-main', 'settlement-dr']),
  ...on([31, 32], [...OFFICE, 'hr-main', 'hr-standby', 'jenkins']),
  ...on([41], ['tomcat1', 'tomcat2', 'TC_OLD_3']),
];

const SITES: SitePlan[] = [
  {
    group: 'shop',
    httpds: ['web1', 'web2'],
    balancers: [
      jk('storefront', 36, SHOP, { factors: { shop01: 2, shop02: 2 } }),
      jk('checkout', 9, SHOP.slice(0, 5)),
      jk('cart', 7, ['cart-a', 'cart-b'], { standby: 'cart-standby' }),
      jk('catalogue-search-production', 12, SEARCH),
      jk('account', 2, SHOP.slice(9)),
      proxy('api', 16, SHOP.slice(0, 8)),
      proxy('images', 14, IMAGES, { routeless: true }),
      proxy('recommendations', 4, RECOMMEND),
      proxy('campaigns', 0, SHOP.slice(10), { standby: 'sorry-page' }),
    ],
    workers: [{ name: 'shop-admin', node: 'shop01', perSecond: 0.5 }],
  },
  {
    group: 'payments',
    httpds: ['pay1', 'pay2'],
    balancers: [
      jk('payments', 10, PAYMENTS),
      jk('ledger', 2, ['ledger-main'], { standby: 'ledger-dr' }),
      jk('settlement', 0, ['settlement-main'], { standby: 'settlement-dr' }),
      proxy('payments-api', 5, PAYMENTS.slice(0, 6)),
      proxy('fraud', 3, FRAUD.slice(0, 2), { spare: 'fraud3' }),
    ],
    workers: [],
  },
  {
    group: 'intranet',
    httpds: ['intra1', SILENT_HTTPD],
    balancers: [
      jk('wiki', 2, OFFICE.slice(0, 3), { factors: { office1: 3 } }),
      jk('hr', 0.5, ['hr-main'], { standby: 'hr-standby' }),
      jk('timesheets', 0, OFFICE.slice(2)),
      jk('helpdesk', 1, OFFICE.slice(0, 2), { standby: 'office4' }),
    ],
    workers: [{ name: 'jenkins', node: 'jenkins', perSecond: 0.5 }],
  },
  {
    httpds: ['legacy'],
    balancers: [
      jk('loadbalancer', 1, ['tomcat1', 'tomcat2', 'TC_OLD_3']),
      proxy('mycluster', 0, ['tomcat1', 'tomcat2']),
    ],
    workers: [{ name: 'ajp13', node: 'tomcat1', perSecond: 0 }],
  },
];

/** A hundred and eighty small balancers, of which every thirtieth has visitors. */
const HOSTING: SitePlan = {
  group: 'hosting',
  httpds: ['host1'],
  balancers: numbered(180, (n) => `tenant-${n}`, 3).map((name, index) =>
    (index % 3 === 2 ? proxy : jk)(
      name,
      index % 30 === 0 ? 1 : 0,
      [...TENANTS, ...TENANTS].slice(index % 12, (index % 12) + 2 + (index % 5)),
    ),
  ),
  workers: [],
};

export function planEstate(huge: boolean): Plan {
  return huge
    ? { nodes: [...NODES, ...on([51, 52, 53], TENANTS)], sites: [...SITES, HOSTING] }
    : { nodes: NODES, sites: SITES };
}
