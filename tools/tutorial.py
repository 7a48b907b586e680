"""Run the code in docs/tutorial.md. As a script, it then renews the tutorial's pictures."""

import base64
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FROM_REPORT = {
    "Genetic and physical positions": "physical.png",
    "Before: as called": "before.png",
    "After: the likeliest on this map": "after.png",
    "Crossovers by line": "crossovers.png",
}
_PROGRAMS = {"sh": ["bash", "-e"], "r": ["Rscript", "-"]}


def blocks(page="tutorial.md"):
    """Each fenced block's language and text."""
    return re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S)


def run_page(folder, page, environment):
    """Gives all that the page's code printed, and leaves its files in `folder`."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    environment = environment | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"}
    printed = ""
    for language, program in _PROGRAMS.items():
        if not (code := "".join(text for own, text in blocks(page) if own == language)):
            continue
        done = subprocess.run(
            program, input=code, cwd=folder, env=environment, capture_output=True, text=True
        )
        if done.returncode:
            raise RuntimeError(done.stderr)
        printed += done.stdout + done.stderr
    return printed


def run(folder):
    """The same for the tutorial, with its pictures."""
    printed = run_page(folder, "tutorial.md", dict(os.environ))
    page = (folder / "map" / "report.html").read_text(encoding="utf-8")
    pictures = {title: data for data, title in re.findall(r'base64,([^"]+)" alt="([^"]+)"', page)}
    for title, name in FROM_REPORT.items():
        (folder / name).write_bytes(base64.b64decode(pictures[title]))
    return printed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(run(Path(scratch)))
        for picture in Path(scratch).glob("*.png"):
            shutil.copy(picture, ROOT / "docs" / "images")
