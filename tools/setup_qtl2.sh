#!/bin/sh
# Make sure of an R that has R/qtl2, which checks the bundles that we write, and print its Rscript.
# Debian lacks the package, so conda-forge's goes in the user's cache, where every clone finds it.
# With --find, nothing is installed.
set -eu

home=${RIL_EXACT_QTL2:-${XDG_CACHE_HOME:-$HOME/.cache}/ril-exact/r-qtl2}
ready=$home/.installed # an installation that was cut short lacks it

if [ -e "$ready" ]; then
    echo "$home/bin/Rscript"
    exit 0
fi
if Rscript -e 'quit(status = !nzchar(system.file(package = "qtl2")))' >/dev/null 2>&1; then
    command -v Rscript
    exit 0
fi
[ "${1-}" != --find ] || exit 1

for installer in micromamba mamba conda; do
    command -v "$installer" >/dev/null || continue
    echo "Installing with $installer: r-qtl2, in $home" >&2
    if [ -d "$home/conda-meta" ]; then verb=install; else verb=create; fi
    "$installer" "$verb" --yes --quiet --prefix "$home" --override-channels --channel conda-forge r-qtl2 >&2
    env -u R_HOME -u R_LIBS -u R_LIBS_SITE "$home/bin/Rscript" --vanilla -e 'library(qtl2)' >&2
    touch "$ready"
    echo "$home/bin/Rscript"
    exit 0
done
echo 'R/qtl2 is missing. In R, run install.packages("qtl2"), or put micromamba, mamba or conda on the PATH.' >&2
exit 1
