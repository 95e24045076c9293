import type { Lab } from '.';

/** Session replication among the first `size` Tomcats, with static members on loopback and no multicast. */
export function clusterXml(lab: Lab, index: number, size: number): string {
  const tribes = 'org.apache.catalina.tribes';
  const identity = (n: number) =>
    `className="${tribes}.membership.StaticMember" uniqueId="{${'0,'.repeat(15)}${n + 1}}"`;
  const members = Array.from({ length: size }, (_, n) =>
    n === index
      ? `<LocalMember ${identity(n)}/>`
      : `<Member ${identity(n)} host="127.0.0.1" port="${lab.sparePorts[n]}"/>`,
  );
  return `<Cluster className="org.apache.catalina.ha.tcp.SimpleTcpCluster" channelSendOptions="6">
    <Manager className="org.apache.catalina.ha.session.DeltaManager" stateTransferTimeout="3"/>
    <Channel className="${tribes}.group.GroupChannel">
      <Membership className="${tribes}.membership.StaticMembershipService">${members.join('')}</Membership>
      <Receiver className="${tribes}.transport.nio.NioReceiver" address="127.0.0.1" port="${lab.sparePorts[index]}" autoBind="0"/>
    </Channel></Cluster>`;
}
