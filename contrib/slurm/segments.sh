#!/bin/bash
# What the scripts that verify by segments share. They set $certificate and $dir.
# shellcheck disable=SC2154,SC2034

# Prints a member of a line of JSON from pomverify. The certificate's notes come last, and are cut
# off first, as they could imitate any member.
member() {
    local pattern="[{,]\"$1\":\"?([a-z0-9]+)"
    [[ ${2%%,\"unchecked_notes\":*} =~ $pattern ]] && echo "${BASH_REMATCH[1]}"
}

# Sets $sha256 and $segments from the certificate, or exits.
describe() {
    local shown
    if ! shown=$("${POMVERIFY:-pomverify}" --show --json -- "$certificate") ||
        ! sha256=$(member sha256 "$shown") || ! segments=$(member segments "$shown"); then
        echo "$certificate: malformed: $shown"
        exit 2
    fi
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
