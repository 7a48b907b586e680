"""The library's messages, with R's functions and arguments in place of Python's and the command's."""

import re

_FUNCTIONS = {
    "impute": "exact_impute",
    "probs": "exact_calc_genoprob",
    "map": "exact_est_map",
    "map --regularise": "exact_impute",
    "build": "exact_build_map",
    "order": "exact_order_markers",
    "place": "exact_place_markers",
    "segments": "exact_donor_segments",
    "fit": "exact_fit_model",
    "fit -o": "exact_fit_model",
}
_ARGUMENTS = {"error-rate": "error.prob", "missing-codes": "na.strings", "no-screen": "screen = FALSE"}
_WORDS = {
    "error_rate": "error.prob",
    "min_markers": "min.markers",
    "markers_in": "markers.in",
    "missing_codes": "na.strings",
    "read_error_rate": "read.error.rate",
    "inf": "Inf",
    "True": "TRUE",
    "False": "FALSE",
    "None": "NULL",
    "write_model": "exact_compare_hmm()",
}
# Either "name (--flag VALUE)" or "(name, --flag VALUE)".
_OPTION = re.compile(r"(?:\w+ \(|(\()\w+, )--([a-z-]+) ?([^)]*)\)")
_COMMAND = re.compile(r"`(?:ril-exact )?([a-z -]+)`(?: \([a-z]+_[a-z_]+\))?")
_WORD = re.compile(rf"(?<![\w./-])({'|'.join(_WORDS)})(?![\w/-]|\.\w)")


def in_r_terms(message: str) -> str:
    message = message.replace("`read_population`, or --pedigree FILE", "exact_fit_population()")
    message = _OPTION.sub(
        lambda found: ("({})" if found[1] else "{}").format(_argument(*found.groups()[1:])), message
    )
    message = _COMMAND.sub(
        lambda found: f"{_FUNCTIONS[found[1]]}()" if found[1] in _FUNCTIONS else found[0], message
    )
    return _WORD.sub(lambda found: _WORDS[found[1]], message)


def _argument(flag: str, value: str) -> str:
    if flag == "forget":
        return "exact_forget()"
    name = _ARGUMENTS.get(flag, flag.replace("-", "."))
    if not value:
        return name
    if " or " in value:
        return f"{name} = " + " or ".join(f'"{choice}"' for choice in value.split(" or "))
    items = [re.sub(r"^(\w+=)?(.*)", r'\1"\2"', item).replace('="', ' = "', 1) for item in value.split(",")]
    return (
        f"{name} = {items[0]}" if len(items) == 1 and "=" not in value else f"{name} = c({', '.join(items)})"
    )
