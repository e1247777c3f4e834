#!/usr/bin/env bash
# A large study as a job array. List the participant labels in a file, one to a line, and submit
#     sbatch --array=0-99 slurm_array.sh IN OUT labels.txt [more flags]
# Each task takes every 100th subject: choose the array's size so that it has about 50. Then run the group level.
#SBATCH --job-name=sulcflow
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=01:30:00
set -euo pipefail

in=$1 out=$2 list=$3
shift 3
mapfile -t labels < <(tr -d '\r' <"$list" | awk -v n="$SLURM_ARRAY_TASK_COUNT" -v k="$SLURM_ARRAY_TASK_ID" 'NF && row++ % n == k % n')
[ "${#labels[@]}" -gt 0 ] || exit 0

# Finished subjects are recognised by their outputs, so the cache can live on the node and go with the job.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
sulcflow "$in" "$out" participant --nprocs "$SLURM_CPUS_PER_TASK" --work-dir "$work" "$@" --participant-label "${labels[@]}"
