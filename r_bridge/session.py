"""An embedded R session in which the R package calls back into this Python process."""

import atexit
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ril_exact import InputError

from . import embedded, entry
from .versions import r_program


@cache
def start_session() -> Any:
    """Attach the R packages qtl and rilexact, and return rpy2's `robjects.r`.

    The R package comes from this installation's own copy, so the two sides always match.
    """
    folder = Path(tempfile.mkdtemp(prefix="rilexact-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    _install_package(folder)
    embedded.call("attach_package", str(folder), _callback)
    return embedded.robjects.r


def run_script(path: str | os.PathLike[str], arguments: Sequence[str] = ()) -> None:
    """Run an R script in the session. It finds `arguments` in `commandArgs(TRUE)`."""
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}. Check the name and the folder.")
    start_session()
    try:
        embedded.call("run_script", os.fspath(path), embedded.send(np.array(list(arguments), object)))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


@embedded.rinterface.rternalize
def _callback(request: Any) -> Any:
    return embedded.to_words(entry.call(embedded.from_words(request)))


def _package_sources() -> Path:
    """Inside the wheel, or the root of a checkout."""
    here = Path(__file__).parent
    return here / "rilexact" if (here / "rilexact" / "DESCRIPTION").is_file() else here.parent


def _install_package(library: Path) -> None:
    sources, staged = _package_sources(), library / "sources"
    for folder in ("R", "man"):
        shutil.copytree(sources / folder, staged / folder, copy_function=shutil.copyfile)
    shutil.copyfile(sources / "NAMESPACE", staged / "NAMESPACE")
    # This route does without reticulate.
    description = (sources / "DESCRIPTION").read_text(encoding="utf-8")
    (staged / "DESCRIPTION").write_text(
        re.sub(r",\s*reticulate( \([^)]*\))?(?=,|\n)", "", description), encoding="utf-8"
    )
    quick = ["--no-byte-compile", "--no-test-load", "--no-staged-install", "--no-html"]
    run = subprocess.run(
        [r_program() or "R", "CMD", "INSTALL", *quick, f"--library={library}", str(staged)],
        env={**os.environ, "R_LIBS": os.pathsep.join(embedded.call("library_paths"))},
        capture_output=True,
        text=True,
        check=False,
    )
    if run.returncode:
        raise InputError(
            f'R could not load the plug-in. Is qtl installed? Run install.packages("qtl").\n{run.stderr}'
        )
