#!/bin/sh
# Deploys to one node while it is out of every balancer. See deploying.md.
#
#   READY=/app/health ./deploy.sh node2 ssh app2 sudo /opt/app/install 41
set -eu

if [ $# -lt 2 ] || [ -z "${READY:-}" ]; then
  echo "Usage: READY=[:PORT]/PATH $0 NODE COMMAND..." >&2
  exit 3
fi
node=$1
shift

drain() {
  steelyard drain "$node" --reason "${REASON:-deploy}" "$@"
}

fail() {
  echo "$2" >&2
  exit "$1"
}

stays_out="$node stays out of service. Deploy again, or run: steelyard activate $node --ready $READY --wait"

drain --wait --timeout "${DRAIN_TIMEOUT:-10m}" ||
  fail $? "Nothing was deployed. If $node began to drain, it stays out until: steelyard activate $node"

trap 'fail 1 "The deploy was interrupted. $stays_out"' HUP INT TERM
"$@" || fail 1 "The deploy command exited $?. $stays_out"

# Steelyard would still put the node back whenever it became ready. A new drain withdraws that request.
keep_out() {
  drain >/dev/null || fail 1 "$1 Steelyard did not confirm that $node stays out, so check the Nodes page."
  fail 1 "$1 $stays_out"
}

trap 'keep_out "The deploy was interrupted."' HUP INT TERM
steelyard activate "$node" --ready "$READY" --warm-up "${WARM_UP:-60}" --wait --timeout "${READY_TIMEOUT:-5m}" ||
  keep_out "The node could not be put back."
