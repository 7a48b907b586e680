"""Messages in R name R's functions and arguments."""

import ast
import re
from pathlib import Path

import pytest

from r_bridge.wording import in_r_terms

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Give genotypes (--genotypes A,H,B).", 'Give genotypes = c("A", "H", "B").'),
        ("if no error_rate (--error-rate) is given", "if no error.prob is given"),
        ("the parents (parents, --parents P1,P2), or", 'the parents (parents = c("P1", "P2")), or'),
        ("columns (--columns cm=NAME)", 'columns = c(cm = "NAME")'),
        ("with `ril-exact map` (estimate_map).", "with exact_est_map()."),
        ("and inf for fully inbred lines, not inf.", "and Inf for fully inbred lines, not Inf."),
        ("inf.csv, line inf-2, `bcftools view`", "inf.csv, line inf-2, `bcftools view`"),
    ],
)
def test_terms(message, expected):
    assert in_r_terms(message) == expected


def messages():
    """Every string in the library that is no docstring, with X for what is filled in."""
    for path in (ROOT / "ril_exact").rglob("*.py"):
        tree = ast.parse(path.read_text())
        inner = {
            id(part)
            for node in ast.walk(tree)
            if isinstance(node, ast.Expr | ast.JoinedStr)
            for part in ast.iter_child_nodes(node)
        }
        for node in ast.walk(tree) if path.parent.name != "cli" else ():
            if isinstance(node, ast.JoinedStr):
                yield "".join(part.value if isinstance(part, ast.Constant) else "x" for part in node.values)
            elif isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in inner:
                yield node.value


def test_no_message_keeps_a_flag_or_a_command():
    flagged = [text for text in messages() if re.search(r"--[a-z]|`ril-exact", text)]
    assert len(flagged) > 40
    not_plinks = r"--(?!make-bed|recode|export|[pl]file|data|bgen|allele-count)[a-z]|`ril-exact"
    left = [text for text in map(in_r_terms, flagged) if re.search(not_plinks, text)]
    assert left == []
