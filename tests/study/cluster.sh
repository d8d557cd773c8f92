#!/bin/sh
# A Slurm cluster of one node, for `unshare --net --uts`, with all its files in the folder $1. It ends with its input.
set -eu
cd "$1"
hostname localhost
ip link set lo up
# Slurm resolves no address, not even its own, on a host that has only 127.0.0.1.
ip link add inner type veth peer name outer
ip address add 127.0.1.2/32 dev inner
ip link set inner up

(umask 077 && head -c 1024 /dev/urandom > key)
mkdir state spool
cat > slurm.conf <<END
ClusterName=tests
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=$PWD/munge
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0,max_array_tasks=4
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdLogFile=$PWD/slurmd.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=usual Nodes=localhost Default=YES State=UP
PartitionName=chosen Nodes=localhost State=UP
END
export SLURM_CONF="$PWD/slurm.conf"

munged --foreground --force --key-file=key --socket="$PWD/munge" --pid-file="$PWD/munged.pid" --seed-file="$PWD/seed" &
daemons=$!
trap 'kill $daemons; wait' EXIT
until [ -S munge ]; do kill -0 $daemons; sleep 0.1; done
slurmctld -D &
daemons="$daemons $!"
slurmd -D &
daemons="$daemons $!"
touch started
read -r _ || true
