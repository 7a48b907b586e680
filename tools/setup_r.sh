#!/bin/sh
# Make sure of R and the R packages named as arguments: by apt where that is allowed, else say how.
set -eu

absent() {
    if command -v Rscript >/dev/null; then
        Rscript -e 'for (name in commandArgs(TRUE)) if (!nzchar(system.file(package = name))) cat(name, "")' "$@"
    else
        echo "$@"
    fi
}

missing=$(absent "$@")
debs=
for name in $missing; do debs="$debs r-cran-$name"; done

if command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; then
    command -v Rscript >/dev/null || debs="$debs r-base-dev"
    # pip compiles rpy2, and reticulate loads libpython. Only the system's own R and Python need these.
    for deb in r-base-dev python3-dev; do
        case "$deb:$(command -v Rscript || true):$(command -v python3 || true)" in
        r-base-dev:/usr/bin/*:* | python3-dev:*:/usr/bin/*)
            dpkg-query -W -f '${Status}' "$deb" 2>/dev/null | grep -q 'ok installed' || debs="$debs $deb"
            ;;
        esac
    done
    [ -n "$debs" ] || exit 0
    # shellcheck disable=SC2086
    "$(dirname "$0")/apt_install.sh" $debs
    # An R from elsewhere does not see apt's packages.
    missing=$(absent "$@")
fi

[ -n "$missing" ] || exit 0
command -v Rscript >/dev/null || echo "Install R 4.0 or later and put Rscript on the PATH." >&2
# shellcheck disable=SC2086
echo "In R, run: install.packages(c($(printf '"%s", ' $missing | sed 's/, $//')))" >&2
exit 1
