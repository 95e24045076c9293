/** A workers.properties with nothing wrong. */
export const SOUND = `# Two Tomcats
worker.list=status
worker.status.type=status
worker.list=app
worker.app.type=lb
worker.app.balance_workers=node1,node2
worker.app.max_reply_timeouts=10
password=s3cr3t-value
worker.base.secret=$(password)
worker.base.ping_mode=A
worker.base.socket_connect_timeout=5000
worker.base.socket_keepalive=true
worker.base.connection_pool_timeout=600
worker.base.reply_timeout=300000
worker.base.recovery_options=27
worker.node1.reference=worker.base
worker.node1.host=127.0.0.1
worker.node2.reference=worker.base
worker.node2.host=127.0.0.2
`;
