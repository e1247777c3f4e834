#!/usr/bin/env bash
# A large study as a job array. List the participant labels in a file, one to a line, and submit
#     sbatch --array=0-99 slurm_array.sh IN OUT labels.txt [more flags]
# Task k takes the k-th block of PER_TASK subjects (50 unless you export another number), so --array=17,42 runs the
# same subjects again. Tasks 0 to 99 thus cover 5,000 subjects. Then run the group level.
#SBATCH --job-name=sulcflow
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=01:30:00
set -euo pipefail

in=$1 out=$2 list=$3
shift 3
size=${PER_TASK:-50}
lines=$(tr -d '\r' <"$list" | grep .)
mapfile -t -s $((SLURM_ARRAY_TASK_ID * size)) -n "$size" labels <<<"$lines"
[ "${#labels[@]}" -gt 0 ] || exit 0

# Finished subjects are recognised by their outputs, so the cache can live on the node and go with the job.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
sulcflow "$in" "$out" participant --nprocs "$SLURM_CPUS_PER_TASK" --work-dir "$work" "$@" --participant-label "${labels[@]}"
