#!/bin/sh
# Make sure of bcftools, which checks the VCF that we write: by apt where that is allowed, else say how.
set -eu

command -v bcftools >/dev/null && exit 0

if ! command -v apt-get >/dev/null; then
    echo "Install bcftools and put it on the PATH." >&2
    exit 1
fi
"$(dirname "$0")/apt_install.sh" bcftools
