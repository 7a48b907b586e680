#!/bin/sh
# Give the Python named as the argument an rpy2 that works with the installed R.
set -eu
python=$1

"$python" -c 'import rpy2.robjects' >/dev/null 2>&1 && exit 0

requirement=$("$python" -m r_bridge.versions)
echo "Installing $requirement"
# From 3.6 rpy2 is three distributions, and pip leaves two behind on a downgrade.
"$python" -m pip uninstall --quiet --yes rpy2 rpy2-rinterface rpy2-robjects 2>/dev/null
# A cached wheel may have been compiled against another R.
"$python" -m pip install --quiet --no-cache-dir "$requirement"
"$python" -c 'import rpy2.robjects'
