"""Self-contained HTML pages."""

from .comparison import write_report

__all__ = ["write_report"]
