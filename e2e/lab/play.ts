/** `npm run lab`: the dashboard on real Apache and Tomcat, with traffic, and keys that break things. */
import { createInterface } from 'node:readline';
import { startSteelyard } from '../support/steelyard';
import { KINDS, LOGIN, frontendsOf, startLab, steadyTraffic } from '.';

const HOURS = 2;

console.log('Starting two Apache httpds and three Tomcats...');
const lab = await startLab({ httpds: 2 });
const steelyard = await startSteelyard({
  config: {
    probe: true,
    quietPeriod: '5s',
    frontends: frontendsOf(lab),
    nodes: lab.tomcats.map(({ name, managerUrl }) => ({ name, tomcat: { url: managerUrl, ...LOGIN } })),
  },
});
const traffic = lab.httpds.flatMap(({ url }) =>
  KINDS.map(({ balancer }) =>
    steadyTraffic(`${url}/${balancer}/name.txt`, { pauseMs: 60, maxSeconds: HOURS * 3600 }),
  ),
);

let quitting = false;
async function quit() {
  if (quitting) return;
  quitting = true;
  await Promise.all(traffic.map((one) => one.stop()));
  await steelyard.stop();
  await lab.stop();
  process.exit(0);
}

const commands = new Map<string, () => Promise<void>>([['quit', quit]]);
for (const tomcat of lab.tomcats)
  commands
    .set(`kill ${tomcat.name}`, () => tomcat.kill())
    .set(`start ${tomcat.name}`, () => tomcat.start())
    .set(`freeze ${tomcat.name}`, async () => tomcat.freeze())
    .set(`thaw ${tomcat.name}`, async () => tomcat.thaw());
for (const httpd of lab.httpds) {
  commands
    .set(`reload ${httpd.name}`, () => httpd.graceful())
    .set(`kill ${httpd.name}`, () => httpd.stop())
    .set(`start ${httpd.name}`, () => httpd.start());
}
const HELP =
  'Type "kill node2", "start node2", "freeze node2", "thaw node2", "reload web1", "kill web1", "start web1" or "quit".';

console.log(
  `Steelyard is at ${steelyard.url}\nThe native pages: ${lab.httpds[0]!.jkUrl} and ${lab.httpds[0]!.proxyUrl}\n${HELP} It stops by itself after ${HOURS} hours.`,
);
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, quit);
setTimeout(quit, HOURS * 3_600_000);
createInterface({ input: process.stdin }).on('line', (line) => {
  const command = commands.get(line.trim());
  if (command) command().then(() => console.log('Done.'), console.error);
  else console.log(HELP);
});
