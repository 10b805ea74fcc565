#!/usr/bin/env bash
# Run a command beside a real one-node SLURM. The cluster has namespaces of its own: it sees only
# loopback, leaves the machine's /etc/slurm alone, and every process of it ends with this script.
set -euo pipefail

if [[ ${1:-} != --inside ]]; then
    for tool in slurmctld slurmd sbatch munged mungekey ip unshare; do
        command -v "$tool" > /dev/null || {
            echo "$tool is missing. On Debian: apt-get install --no-install-recommends" \
                "slurmctld slurmd slurm-client munge iproute2" >&2
            exit 2
        }
    done
    [[ $EUID -eq 0 ]] || { echo "The test cluster needs root, for its namespaces." >&2; exit 2; }
    exec unshare --net --mount --pid --fork --kill-child --mount-proc "$0" --inside "$@"
fi
shift

state=$(mktemp -d)
chmod 755 "$state"
trap 'kill $(jobs -p) 2> /dev/null; wait; rm -rf "$state"' EXIT
mkdir "$state"/{etc,controller,spool}

ip link set lo up
ip addr add 127.0.0.2/8 dev lo # Name look-up fails on a host whose only address is 127.0.0.1.

cat > "$state/etc/slurm.conf" << CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.sock,cred_expire=10
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MinJobAge=3600
MailProg=/bin/true
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=debug Nodes=ALL Default=YES State=UP
PartitionName=spot Nodes=ALL State=UP PreemptMode=CANCEL
PartitionName=urgent Nodes=ALL State=UP PriorityTier=2 PreemptMode=OFF
CONF
# SLURM_CONF would not reach the job steps.
mount --bind "$state/etc" /etc/slurm

mungekey --create --keyfile "$state/munge.key"
munged --foreground --force --socket "$state/munge.sock" --key-file "$state/munge.key" \
    --pid-file "$state/munged.pid" --seed-file "$state/munged.seed" &> "$state/munged.log" &
for _ in {1..100}; do [[ -S $state/munge.sock ]] || sleep 0.1; done
slurmctld -D &> "$state/slurmctld.log" &
slurmd -D -N localhost &> "$state/slurmd.log" &

for _ in {1..60}; do
    if [[ $(sinfo --noheader --partition debug --format %T 2> /dev/null) == idle ]]; then
        "$@"
        exit
    fi
    sleep 1
done
echo "The cluster did not start:" >&2
tail "$state"/*.log >&2
exit 1
