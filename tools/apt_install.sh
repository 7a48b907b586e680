#!/bin/sh
# Install the Debian packages named as arguments where that is allowed, else say how.
set -eu

if [ "$(id -u)" = 0 ]; then
    as_root="env"
elif sudo -n true 2>/dev/null; then
    as_root="sudo -n env"
else
    echo "Some packages are missing. Run: sudo apt-get install $*" >&2
    exit 1
fi
echo "Installing with apt: $*"
$as_root apt-get update -qq
$as_root DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
