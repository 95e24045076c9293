/** Small pages of our own, in the shapes that different versions write. */

export const NONCE = '11111111-2222-3333-4444-555555555555';

export function jkXml({
  version = '1.2.48',
  prefix = 'jk:',
  state = 'OK',
  route = 'a',
  head = '',
  server = 'Apache/2.4.62',
} = {}) {
  return `<?xml version="1.0" encoding="UTF-8" ?>${head}
<jk:status><jk:server name="web" port="80"/><jk:software web_server="${server}" jk_version="mod_jk/${version}"/>
<jk:balancers count="1"><jk:balancer name="lb" sticky_session="True" sticky_session_force="True" member_count="2" good="1" degraded="0" bad="1" last_reset_at="1700000000" last_reset_ago="9">
<jk:member name="a" host="10.0.0.1" port="8009" activation="ACT" state="${state}" lbfactor="2" route="${route}" elected="7" busy="1" novelty="x"/>
<jk:member name="spare" host="localhost" port="0" address="invalid" activation="STP" state="OK/IDLE" lbfactor="1" route="spare" elected="0" busy="0"/>
<jk:map id="1" uri="/a&b/*" reply_timeout="-1" stateless="1"/></jk:balancer></jk:balancers>
<jk:ajp_workers count="1"><jk:ajp name="solo" host="h" port="8009" used="3" busy="0"/><jk:map id="1" uri="/solo"/></jk:ajp_workers>
<jk:result type="OK" message="Action finished"/></jk:status>`.replaceAll('jk:', prefix);
}

const row = (cell, ...texts) => `<tr>${texts.map((text) => `<${cell}>${text}</${cell}>`).join('')}</tr>`;
const page = (version, body) =>
  `<html><head><title>Balancer Manager</title></head><body><h1>Load Balancer Manager for web</h1><dl><dt>Server Version: Apache/${version}</dt></dl>${body}</body></html>`;

export const MANAGER_22 = page(
  '2.2.22',
  `<h3>LoadBalancer Status for balancer://lb</h3>
<table>${row('th', 'StickySession', 'Timeout', 'FailoverAttempts', 'Method')}<tr><td> - </td><td>0</td><td>1</td><td>byrequests</td></table>
<table>${row('th', 'Worker URL', 'Route', 'RouteRedir', 'Factor', 'Set', 'Status', 'Elected', 'To', 'From')}
${row('td', `<a href="/m?b=lb&w=http://a&nonce=${NONCE}">http://a</a>`, 'r', '', '1', '0', 'Ok', '12', '1.5K', '  0 ')}</table>`,
);

/** The balancer's row is nested wrongly, as early 2.4 has it. */
export function manager24({
  version = '2.4.7',
  status = 'Init Drn Ok ',
  names = ['ajp://[::1]', 'unix:/run/a.sock|http://a'],
  extra = [],
} = {}) {
  return page(
    version,
    `<h3>LoadBalancer Status for <a href="/m?b=lb&nonce=${NONCE}">balancer://lb</a> [p1_lb]</h3>
<table>${row('th', 'MaxMembers', 'StickySession', 'DisableFailover', 'Timeout', 'FailoverAttempts', 'Method', 'Path', 'Active')}
<tr><td>4 [2 Used]</td><td>JSESSIONID | jsessionid<td>On</td></td><td>5</td><td>1</td><td>bybusyness</td><td>/</td><td>Yes</td></table>
<table>${row('th', 'Worker URL', ...extra, 'Route', 'RouteRedir', 'Factor', 'Set', 'Status', 'Elected', 'Busy', 'Load', 'To', 'From')}
${names.map((name) => row('td', `<a href="/m?b=lb&w=${name}&nonce=${NONCE}">${name}</a>`, ...extra.map(() => '9'), 'r', '', '2', '0', status, '5', '1', '-3', '1.0K', '2.0K')).join('')}</table>`,
  );
}

export const MANAGER_24_XML = `<httpd:manager xmlns:httpd="http://httpd.apache.org"><httpd:balancers><httpd:balancer><httpd:name>balancer://lb</httpd:name><httpd:workers>
${'<httpd:worker><httpd:name>x</httpd:name><httpd:status>OK</httpd:status><httpd:transferred>1001</httpd:transferred><httpd:read>2002</httpd:read></httpd:worker>'.repeat(2)}
</httpd:workers></httpd:balancer><httpd:balancer><httpd:name>balancer://lb</httpd:name></httpd:balancer></httpd:balancers></httpd:manager>`;
