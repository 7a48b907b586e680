#!/bin/sh
# Make sure of bcftools, which checks the VCF that we write: by apt where that is allowed, else say how.
set -eu

command -v bcftools >/dev/null && exit 0

if ! command -v apt-get >/dev/null; then
    echo "Install bcftools and put it on the PATH." >&2
    exit 1
elif [ "$(id -u)" = 0 ]; then
    as_root="env"
elif sudo -n true 2>/dev/null; then
    as_root="sudo -n env"
else
    echo "bcftools is missing. Run: sudo apt-get install bcftools" >&2
    exit 1
fi
echo "Installing with apt: bcftools"
$as_root apt-get update -qq
$as_root DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends bcftools
