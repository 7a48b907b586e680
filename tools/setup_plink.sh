#!/bin/sh
# Make sure of PLINK 1.9, which checks the PLINK files that we write: by apt where that is allowed, else say how.
set -eu

command -v plink1.9 >/dev/null && exit 0
# PuTTY has a program of the same name.
plink --version 2>/dev/null | grep -q '^PLINK v1\.9' && exit 0

if ! command -v apt-get >/dev/null; then
    echo "Install PLINK 1.9 and put it on the PATH, as plink1.9 or plink." >&2
    exit 1
fi
"$(dirname "$0")/apt_install.sh" plink1.9
