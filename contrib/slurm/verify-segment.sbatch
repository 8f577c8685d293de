#!/bin/bash
#SBATCH --job-name=pomverify-segment
#SBATCH --open-mode=append
#SBATCH --requeue
#
# Usage: verify-segment.sbatch SCRIPTS CERTIFICATE DIR [EXPECT=NUMBER] [POMVERIFY=PROGRAM] [TASKS=T]
# Task I of the array that `verify` submits: checks the segments I, I + T, ..., and writes
# DIR/segment-I.json for each.
set -euo pipefail

certificate=$2 dir=$3 tasks=
# shellcheck source=contrib/slurm/segments.sh
. "$1/segments.sh"
take_settings "${@:4}"
describe

# Slurm sends SIGTERM to every process of the job. The shell waits while pomverify saves.
stopped=
trap 'stopped=yes' TERM
for ((segment = SLURM_ARRAY_TASK_ID; segment < segments; segment += ${tasks:-segments})); do
    [[ -z $stopped ]] || exit 143
    [[ $(verdict_of "$segment") != partial ]] || continue
    status=0
    line=$("${POMVERIFY:-pomverify}" --json --segment "$segment" ${EXPECT:+--expect "$EXPECT"} \
        --threads "${SLURM_CPUS_PER_TASK:-1}" \
        --checkpoint "$dir/segment-$segment-${sha256:0:16}.checkpoint" -- "$certificate") || status=$?
    echo "$line"

    # 3 means that the segment holds, and 1 that it does not. Anything else is no verdict.
    if [[ $status -eq 3 || $status -eq 1 ]]; then
        result=$dir/segment-$segment.json
        printf '%s\n' "$line" "$(expectation)" >"$result.$SLURM_JOB_ID"
        mv -- "$result.$SLURM_JOB_ID" "$result"
    fi
    [[ $status -eq 3 ]] || exit "$status"
done
