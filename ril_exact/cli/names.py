"""Refusing an output's name before the work."""

from .options import check_outputs


def check_names(**outputs: list[str | None]) -> None:
    """By kind of output, as in `check_name`. None stands for one that was not asked for."""
    from ..io._text.outputs import check_name
    from ..io.writing import paths_for

    given = [(path, kind) for kind, paths in outputs.items() for path in paths if path is not None]
    for path, kind in given:
        check_name(path, kind)
    check_outputs([str(own) for path, kind in given if kind == "cross" for own in paths_for(path)[1:]])
