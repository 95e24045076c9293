/** The pages of Tomcat 10.1's manager, for a user who may not use the JMX proxy. */
import type { Backend, Protocol } from './backend';
import { HOST } from './http';

/** A session outlives its last request by this long, so that a drain has something to wait for. */
const SESSION_MS = 600;

function list({ log }: Backend): string {
  const live = log.filter(({ end = Infinity }) => end > performance.now() - SESSION_MS);
  const line = (app: string) =>
    `/${app}:running:${live.filter(({ uri }) => uri.startsWith(`/${app}/`)).length}:${app}`;
  return `OK - Listed applications for virtual host [localhost]
${line('web')}
${line('app')}
/manager:running:0:/usr/share/tomcat10-admin/manager
`;
}

function worker(uri: string, query: string, ms: number): string {
  return `<worker  stage="S" requestProcessingTime="${Math.floor(ms)}" requestBytesSent="0" requestBytesReceived="0" remoteAddr="${HOST}" virtualHost="${HOST}" method="GET" currentUri="${uri}" currentQueryString="${query}" protocol="HTTP/1.1" />`;
}

function connector(backend: Backend, protocol: Protocol): string {
  const workers = backend.running
    .filter((request) => request.protocol === protocol)
    .map(({ uri, start }) => worker(uri, '?', performance.now() - start));
  if (protocol === 'http') workers.push(worker('/manager/status', 'XML=true', 1));
  return [
    `<connector name='"${protocol}-nio-${HOST}-${backend.ports[protocol]}"'>`,
    `<threadInfo  maxThreads="200" currentThreadCount="10" currentThreadsBusy="${workers.length}" />`,
    `<requestInfo  maxTime="0" processingTime="0" requestCount="${backend.requestCount[protocol]}" errorCount="0" bytesReceived="0" bytesSent="0" />`,
    `<workers>${workers.join('')}</workers></connector>`,
  ].join('');
}

function status(backend: Backend): string {
  return `<?xml version="1.0" encoding="utf-8"?><?xml-stylesheet type="text/xsl" href="/manager/xform.xsl" ?>
<status><jvm><memory free='102163640' total='129761280' max='129761280'/></jvm>${connector(backend, 'ajp')}${connector(backend, 'http')}</status>`;
}

export function managerPage(backend: Backend, url: string): { status: number; type: string; body: string } {
  const [path] = url.split('?');
  if (path === '/manager/text/list') return { status: 200, type: 'text/plain', body: list(backend) };
  if (path === '/manager/status') return { status: 200, type: 'text/xml', body: status(backend) };
  return { status: url.startsWith('/manager/') ? 403 : 404, type: 'text/html', body: '' };
}
