"""The installed R, and which rpy2 fits it. As a program, it prints that as a pip requirement."""

import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

# Later releases need R_getVar, which came with R 4.5.
_LAST_FOR_OLD_R = "3.5.17"
_FIRST_NEW_R = (4, 5)


def r_program() -> str | None:
    """The R that rpy2 would embed."""
    home = os.environ.get("R_HOME")
    return shutil.which("R", path=str(Path(home, "bin")) if home else None)


def r_version() -> tuple[int, ...] | None:
    if (program := r_program()) is None:
        return None
    banner = subprocess.run([program, "--version"], capture_output=True, text=True, check=False)
    found = re.search(r"R version (\d+)\.(\d+)\.(\d+)", banner.stdout + banner.stderr)
    # A development build has no number, and is new.
    return tuple(map(int, found.groups())) if found else _FIRST_NEW_R


def export_r_folders() -> None:
    """Set what R's start-up script sets and an embedded R lacks. Debian keeps these outside R_HOME."""
    program = r_program()
    if program is None or "R_SHARE_DIR" in os.environ or os.name != "posix":
        return
    script = Path(program).read_text(errors="replace")
    os.environ.update(re.findall(r"^(R_(?:SHARE|INCLUDE|DOC)_DIR)=(/\S+)$", script, re.MULTILINE))


def fitting_rpy2(version: tuple[int, ...]) -> str:
    return f"rpy2=={_LAST_FOR_OLD_R}" if version < _FIRST_NEW_R else "rpy2>=3.6"


def misfit() -> str | None:
    """For an installed rpy2 3.6 or later: the remedy, if R is too old for it."""
    version = r_version()
    return remedy("it needs R 4.5") if version is not None and version < _FIRST_NEW_R else None


def remedy(fault: object) -> str:
    """What to do about an rpy2 that cannot be used."""
    if (version := r_version()) is None:
        return "R was not found. Install R and its package qtl, then put R on the PATH or set R_HOME."
    try:
        problem = (
            f"rpy2 {metadata.version('rpy2')} does not work with R {'.'.join(map(str, version))} ({fault})"
        )
    except metadata.PackageNotFoundError:
        problem = "rpy2 is not installed"
    pip = f"{sys.executable} -m pip"
    return (
        f"{problem}. Run:\n  {pip} uninstall -y rpy2 rpy2-rinterface rpy2-robjects\n"
        f'  {pip} install "{fitting_rpy2(version)}"'
    )


if __name__ == "__main__":
    installed = r_version()
    if installed is None:
        sys.exit(remedy(None))
    print(fitting_rpy2(installed))
