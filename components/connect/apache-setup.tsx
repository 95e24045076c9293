import type { ReactNode } from 'react';
import { CodeBlock } from '@/components/ui/code-block';
import { Card } from '@/components/ui/layout';

const location = (path: string, handler: string = ''): string => `<Location "${path}">${handler}
  AuthType Basic
  AuthName "Balancer control"
  AuthUserFile /etc/apache2/steelyard.htpasswd
  <RequireAll>
    # The machine that runs Steelyard
    Require ip 127.0.0.1
    Require valid-user
  </RequireAll>
</Location>`;

export function ApacheSetup(): ReactNode {
  return (
    <Card title="What Apache needs">
      <div className="space-y-3 p-4">
        <p className="text-muted">
          Nothing is installed on it. Expose its control page to Steelyard alone, and over HTTPS if that is
          another machine.
        </p>
        <CodeBlock name="The password file" code="htpasswd -cB /etc/apache2/steelyard.htpasswd steelyard" />
        <h3 className="pt-1 font-medium">For mod_jk</h3>
        <CodeBlock name="workers.properties" code={'worker.list=jkstatus\nworker.jkstatus.type=status'} />
        <CodeBlock
          name="httpd.conf, for mod_jk"
          code={`JkMount /jkstatus jkstatus\n${location('/jkstatus')}`}
        />
        <h3 className="pt-1 font-medium">For mod_proxy_balancer</h3>
        <CodeBlock
          name="httpd.conf, in the balancer’s virtual host"
          code={`# Before any ProxyPass that would match it\nProxyPass /balancer-manager !\n${location('/balancer-manager', '\n  SetHandler balancer-manager')}`}
        />
      </div>
    </Card>
  );
}
