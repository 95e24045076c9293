/** The least that watching can cost: it fetches each front end's XML every second, and only tokenises it. */
import { Parser } from 'htmlparser2';
import { Client } from 'undici';

const MAX_MS = 10 * 60_000;

const { frontends, query } = JSON.parse(process.argv[2]);
frontends.forEach(({ url, hostHeader }, index) => {
  const { origin, pathname, host } = new URL(url);
  const client = new Client(origin);
  const headers = { host: hostHeader ?? host, referer: `http://${hostHeader ?? host}/` };
  async function read() {
    const { body } = await client.request({ method: 'GET', path: `${pathname}?${query}`, headers });
    const xml = await body.text();
    if (!xml.startsWith('<?xml')) throw new Error(`${url} did not answer with XML.`);
    new Parser({}, { xmlMode: true, decodeEntities: false }).end(xml);
  }
  setTimeout(() => setInterval(read, 1000), (1000 * index) / frontends.length);
});
setTimeout(() => process.exit(), MAX_MS);
