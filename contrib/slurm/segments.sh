#!/bin/bash
# What the scripts that verify by segments share. They set $certificate and $dir.
# shellcheck disable=SC2154,SC2034

# Prints a member of a line of JSON from pomverify. The certificate's notes come last, and are cut
# off first, as they could imitate any member.
member() {
    local pattern="[{,]\"$1\":\"?([a-z0-9]+)"
    [[ $1 != formula ]] || pattern='[{,]"formula":"([^"]+)'
    [[ ${2%%,\"unchecked_notes\":*} =~ $pattern ]] && echo "${BASH_REMATCH[1]}"
}

# Takes the arguments EXPECT=..., POMVERIFY=... and TASKS=..., which outrank the environment.
take_settings() {
    local setting
    for setting in "$@"; do
        case $setting in
        EXPECT=*) EXPECT=${setting#*=} ;;
        POMVERIFY=*) POMVERIFY=${setting#*=} ;;
        TASKS=*) tasks=${setting#*=} ;;
        *) echo "unknown argument: $setting" >&2 && exit 2 ;;
        esac
    done
}

# Sets $sha256, $segments and $number, which is in words, from the certificate; or exits.
describe() {
    local shown digits formula
    if ! shown=$("${POMVERIFY:-pomverify}" --show --json -- "$certificate") ||
        ! sha256=$(member sha256 "$shown") || ! segments=$(member segments "$shown"); then
        echo "$certificate: malformed: $shown"
        exit 2
    fi
    digits=$(member digits "$shown") number=$(member first_digits "$shown")
    ((digits <= ${#number})) || number+=...$(member last_digits "$shown")
    if formula=$(member formula "$shown"); then number="$formula = $number"; fi
    number+=" ($digits digits)"
}

# Prints the verdict that is stored for a segment of this certificate and this EXPECT, if any.
verdict_of() {
    local line expected
    [[ -f $dir/segment-$1.json ]] &&
        { read -r line && read -r expected; } <"$dir/segment-$1.json" &&
        [[ $expected == "$(expectation)" ]] &&
        [[ $(member sha256 "$line") == "$sha256" && $(member segment "$line") == "$1" ]] &&
        member verdict "$line"
}

# The second line of a segment's file, which binds it to EXPECT.
expectation() {
    local sum
    sum=$({
        echo "${EXPECT:-}"
        [[ ${EXPECT:-} != @* ]] || cat -- "${EXPECT#@}"
    } | sha256sum)
    echo "{\"expect_sha256\":\"${sum%% *}\"}"
}
