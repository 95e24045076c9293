import type { Balancer, Frontend, Member, Worker } from './state';
import type { Target, Value } from './words';

export type Subject = Balancer | Member | Worker;

export function findBalancer(frontend: Frontend, name: string | undefined): Balancer | undefined {
  // mod_proxy lower-cases balancer names, whatever httpd.conf says.
  const wanted = frontend.kind === 'proxy' ? name?.toLowerCase().replace(/^balancer:\/\//, '') : name;
  return frontend.balancers.find((balancer) => balancer.name === wanted);
}

export function findMember(frontend: Frontend, target: Target): Member | undefined {
  return findBalancer(frontend, target.balancer)?.members.find((member) => member.name === target.member);
}

export function locate(frontend: Frontend, target: Target): Subject | undefined {
  if (target.worker !== undefined) return frontend.workers.find((worker) => worker.name === target.worker);
  return target.member === undefined ? findBalancer(frontend, target.balancer) : findMember(frontend, target);
}

/** A setting by its field's name; undefined where Apache does not report it. */
export function settingOf(subject: Subject, field: string): Value | undefined {
  const value = (subject as Record<string, unknown>)[field];
  return typeof value === 'object' ? undefined : (value as Value | undefined);
}

export function describeTarget({ balancer, member, worker }: Target): string {
  if (worker !== undefined) return `worker ${worker}`;
  return member === undefined ? `balancer ${balancer}` : `${member} in ${balancer}`;
}
