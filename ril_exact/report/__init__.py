"""Self-contained HTML pages."""

from .comparison import write_report
from .maps import write_map_report

__all__ = ["write_map_report", "write_report"]
