#!/bin/bash
#SBATCH --job-name=pomverify-segment
#SBATCH --open-mode=append
#SBATCH --requeue
#
# Usage: verify-segment.sbatch SCRIPTS CERTIFICATE DIR [EXPECT=NUMBER] [POMVERIFY=PROGRAM]
# A task of the array that `verify` submits: checks one segment, and writes DIR/segment-I.json.
set -euo pipefail

certificate=$2 dir=$3 segment=$SLURM_ARRAY_TASK_ID
# shellcheck source=contrib/slurm/segments.sh
. "$1/segments.sh"
take_settings "${@:4}"
describe
[[ $(verdict_of "$segment") != partial ]] || exit 0

# Slurm sends SIGTERM to every process of the job. The shell waits while pomverify saves.
trap true TERM
status=0
line=$("${POMVERIFY:-pomverify}" --json --segment "$segment" ${EXPECT:+--expect "$EXPECT"} \
    --threads "${SLURM_CPUS_PER_TASK:-1}" --checkpoint "$dir/segment-$segment-${sha256:0:16}.checkpoint" \
    -- "$certificate") || status=$?
echo "$line"

# 3 means that the segment holds, and 1 that it does not. Anything else is no verdict.
if [[ $status -eq 3 || $status -eq 1 ]]; then
    result=$dir/segment-$segment.json
    printf '%s\n' "$line" "$(expectation)" >"$result.$SLURM_JOB_ID"
    mv -- "$result.$SLURM_JOB_ID" "$result"
fi
exit $((status == 3 ? 0 : status))
