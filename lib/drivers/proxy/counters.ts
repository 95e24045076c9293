/** The exact byte counts from `?xml=1`; the page rounds them to three digits. */
import { Parser } from 'htmlparser2';
import { truncatedReply } from '@/lib/drivers/http/failures';

export interface Bytes {
  transferred?: number;
  read?: number;
}

/** Each balancer's members, in the page's order. Undefined if the server answered with anything but its XML. */
export function parseCounters(xml: string): Map<string, Bytes[]> | undefined {
  if (!/<(\w+:)?manager\b/.test(xml.slice(0, 512))) return undefined;
  if (!/<\/(\w+:)?manager>/.test(xml.slice(-512))) throw truncatedReply();
  const balancers = new Map<string, Bytes[]>();
  let members: Bytes[] = [];
  let member: Bytes | undefined;
  let text = '';
  new Parser(
    {
      onopentagname(element) {
        text = '';
        if (element === 'httpd:worker') members.push((member = {}));
      },
      ontext(more) {
        text += more;
      },
      onclosetag(element) {
        if (element === 'httpd:worker') member = undefined;
        // Both balancers and members have a `name` element.
        else if (element === 'httpd:name' && !member) {
          const name = text.trim().replace('balancer://', '');
          members = [];
          if (!balancers.has(name)) balancers.set(name, members);
        } else if (member && /^httpd:(transferred|read)$/.test(element) && /^\s*\d{1,20}\s*$/.test(text)) {
          member[element === 'httpd:read' ? 'read' : 'transferred'] = Number(text);
        }
      },
    },
    { xmlMode: true, decodeEntities: false },
  ).end(xml);
  return balancers;
}
