"""`python -m r_bridge SCRIPT.R [ARGUMENT ...]`, which is what `ril-exact r` runs."""

import sys

from ril_exact.errors import RilExactError


def main(arguments: list[str]) -> None:
    if not arguments:
        sys.exit("Usage: ril-exact r SCRIPT.R [ARGUMENT ...]")
    try:
        from rpy2.rinterface_lib import callbacks
    except Exception:
        pass  # the next import explains
    else:
        # rpy2 would log each of R's messages with a prefix.
        callbacks.consolewrite_warnerror = lambda text: print(text, end="", file=sys.stderr, flush=True)
        callbacks.consolewrite_print = lambda text: print(text, end="", flush=True)
    try:
        from .session import run_script

        run_script(arguments[0], arguments[1:])
    except (ImportError, RilExactError) as error:
        sys.exit(f"Error: {error}")


main(sys.argv[1:])
