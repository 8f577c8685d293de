#!/bin/bash
#SBATCH --job-name=pomprove-search
#SBATCH --output=search-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
#
# Usage: sbatch --array=0-(N-1) [SBATCH OPTION...] search.sbatch N ARGUMENT...
#
# Runs one of N shards of `pomprove search ARGUMENT...` in each task of the array:
#
#   sbatch --array=0-63 --cpus-per-task=8 --time=24:00:00 search.sbatch 64 J --input j.abc --dir hunt
#
# N is an argument so that any part of the array can be submitted again. Near its time limit a
# task saves and requeues itself. POMPROVE names the program, if it is not on the PATH.
set -euo pipefail

if [[ $# -lt 2 || ! $1 =~ ^[1-9][0-9]*$ || -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
    echo "usage: sbatch --array=0-(N-1) search.sbatch N FAMILY --from A --to B --dir DIR" >&2
    exit 2
fi
shards=$1
shift

# Each of the task's processors gets a thread, unless the arguments say otherwise.
threads=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}
for argument in "$@"; do
    [[ $argument != --threads && $argument != --threads=* ]] || threads=
done

"${POMPROVE:-pomprove}" search "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" \
    ${threads:+--threads "$threads"} &
search=$!

out_of_time=
trap 'out_of_time=yes; kill -TERM "$search" 2>/dev/null || true' USR1
trap 'kill -TERM "$search" 2>/dev/null || true' TERM

# A trap ends `wait` early, while the search is still saving.
while kill -0 "$search" 2>/dev/null; do
    wait "$search" || true
done
status=0
wait "$search" || status=$?

if [[ -n $out_of_time && $status -eq 143 ]]; then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
