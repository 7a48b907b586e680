"""How a result shows itself in a notebook: a line on what it is, its findings and its tables."""

from __future__ import annotations

from html import escape
from typing import Any

import pandas as pd

from .messages import rounded

_ROWS, _COLUMNS, _FINDINGS = 12, 14, 8


class Tabular:
    def _shown(self) -> dict[str, Any]:
        """Tables, by the attributes that give them. One that is None or empty is left out."""
        raise NotImplementedError

    def _title(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{escape(self._title().replace('<', '', 1).removesuffix('>'))}</b></p>"]
        if findings := [own for own in getattr(self, "findings", ()) if own.severity != "info"]:
            findings.sort(key=lambda finding: finding.severity != "warning")
            texts = [str(finding) for finding in findings[:_FINDINGS]]
            texts += [f"{len(findings) - _FINDINGS} more are in .findings."] * (len(findings) > _FINDINGS)
            parts.append(f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>")
        for name, table in self._shown().items():
            if table is not None and len(table):
                parts.append(f"<p><code>{escape(name)}</code></p>{_as_html(pd.DataFrame(table))}")
        # The classes keep MathJax from taking a name with dollars for a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _as_html(table: pd.DataFrame) -> str:
    rows = None if len(table) <= 2 * _ROWS else _ROWS
    return str(
        table.to_html(
            max_rows=rows, max_cols=_COLUMNS, float_format=rounded, na_rep="", show_dimensions="truncate"
        )
    )
