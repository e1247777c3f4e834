#!/usr/bin/env bash
# Start a one-node Slurm on loopback, run a study on it in each way, and compare with a local run. Needs root and Debian.
set -euo pipefail
recipes=$(cd "$(dirname "$0")/../workflows" && pwd)
command -v slurmctld >/dev/null || { apt-get update -qq && apt-get install -y -qq slurm-wlm munge; }

root=$(mktemp -d)
chmod 755 "$root"
cd "$root"
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$root"' EXIT
export SLURM_CONF=$root/slurm.conf
node=$(hostname -s)
mkdir state spool
cat >slurm.conf <<CONF
ClusterName=sulcflow
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$root/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
StateSaveLocation=$root/state
SlurmdSpoolDir=$root/spool
SlurmctldPidFile=$root/slurmctld.pid
SlurmdPidFile=$root/slurmd.pid
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=test Nodes=ALL Default=YES State=UP
CONF
(umask 077 && head -c 1024 /dev/urandom >munge.key)
munged --foreground --force --key-file="$root/munge.key" --socket="$root/munge.socket" \
    --pid-file="$root/munge.pid" --seed-file="$root/munge.seed" 2>munge.log &
sleep 1
slurmctld -D 2>slurmctld.log &
slurmd -D -N "$node" 2>slurmd.log &
for _ in $(seq 30); do [ "$(sinfo -h -o %t 2>/dev/null)" = idle ] && break || sleep 1; done
[ "$(sinfo -h -o %t)" = idle ] || { tail ./*.log; exit 1; }

sulcflow demo local
cp -r local/sourcedata/freesurfer in
mkdir -p in/broken/surf
echo "not a surface" >in/broken/surf/lh.white

if sulcflow in plugin participant --use-plugin "$recipes/slurm.yml" 2>errors.txt; then
    echo "The broken subject went unnoticed." && exit 1
fi
grep "sub-broken_hemi-L: .*not a FreeSurfer" errors.txt
[ "$(scontrol show jobs | grep -c 'JobState=COMPLETED')" = 3 ]

# A task keeps its subjects, whichever others are submitted with it.
printf 'broken\r\nabsent\r\ndemo\r\n' >labels.txt
PER_TASK=1 sbatch --wait --array=2,7 "$recipes/slurm_array.sh" in array labels.txt
[ ! -e array/sub-broken ]

for out in plugin array; do
    for file in local/sub-demo/anat/*.{tsv,label.gii}; do cmp "$file" "$out/${file#local/}"; done
done

quick=(participant --participant-label demo --workflows skeleton --medial-wall include)
plugin() { printf 'plugin: %s\nplugin_args:\n  sbatch_args: %s\n' "$1" "$2" >plugin.yml; }

# SLURMGraph submits and returns, and the user's own memory request stands.
plugin SLURMGraph "--time=00:15:00 --mem=1234M"
sulcflow in graph "${quick[@]}" --use-plugin plugin.yml | grep "2 submitted"
while [ -n "$(squeue -h)" ]; do sleep 1; done
[ "$(scontrol show jobs | grep -c 'MinMemoryNode=1234M')" = 2 ]
[ "$(ls graph/sub-demo/anat/*_record.json | wc -l)" = 2 ]

plugin SLURMGraph --partition=absent
if sulcflow in refused "${quick[@]}" --use-plugin plugin.yml 2>errors.txt; then
    echo "A refused submission went unnoticed." && exit 1
fi
grep "the scheduler refused a job" errors.txt

# One job is killed, and the other finishes.
plugin SLURM --time=00:15:00
sulcflow in killed "${quick[@]}" --use-plugin plugin.yml >summary.txt 2>errors.txt &
run=$!
until victim=$(squeue -h -t running -o %i | head -1) && [ -n "$victim" ]; do sleep 0.2; done
scancel "$victim"
if wait "$run"; then echo "The killed job went unnoticed." && exit 1; fi
grep "the scheduler stopped it" errors.txt
grep "1 done" summary.txt

limits='from sulcflow.execution.resources import *; print(available_cores(), round(available_memory_gb(), 1))'
sbatch --wait --cpus-per-task=1 --mem-per-cpu=1024M --output=limits.txt --wrap "python -c '$limits'"
[ "$(cat limits.txt)" = "1 0.9" ]
echo "All runs on Slurm behaved, and gave the local run's results."
