#!/bin/bash
#SBATCH --job-name=pomverify-conclude
#
# Usage: verify-conclude.sbatch SCRIPTS CERTIFICATE DIR [EXPECT=NUMBER] [POMVERIFY=PROGRAM] [TASKS=T]
# The last job that `verify` submits: writes DIR/verdict, which says "prime" only if every segment
# of this very certificate has held. The exit status is that of pomverify.
set -euo pipefail

certificate=$2 dir=$3
# shellcheck source=contrib/slurm/segments.sh
. "$1/segments.sh"
take_settings "${@:4}"

conclude() {
    local held=0 failed='' missing='' segment
    describe
    for ((segment = 0; segment < segments; segment++)); do
        case $(verdict_of "$segment") in
        partial) held=$((held + 1)) ;;
        invalid) failed+=" $segment" ;;
        *) missing+=" $segment" ;;
        esac
    done
    if [[ -n $failed ]]; then
        echo "$certificate: invalid: these segments fail:$failed"
        return 1
    elif [[ $held -eq 0 || $held -ne $segments ]]; then
        echo "$certificate: partial: nothing is proved until these segments are checked:$missing"
        return 3
    fi
    local expected="no number was expected"
    [[ -z ${EXPECT:-} ]] || expected="it is the expected $EXPECT"
    echo "$certificate: prime: all $segments segments hold; the number is $number; $expected;" \
        "certificate SHA-256 $sha256"
}

status=0
verdict=$(conclude) || status=$?
echo "$verdict" | tee -- "$dir/verdict"
exit "$status"
