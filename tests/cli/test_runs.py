"""What a command leaves on disk when it fails, and when it runs again."""

from pathlib import Path

MODEL = "--generation 6 --error-rate 0.01"


def test_a_command_that_fails_late_writes_nothing(command, cross):
    Path("out.csv").write_text("earlier")
    outcome = command(f"impute in.csv -o out.csv --probability p.csv --site-report sites.csv {MODEL}")
    assert (outcome.status, "Nothing was learned" in outcome.err) == (1, True)
    assert sorted(path.name for path in Path().iterdir() if "in.csv" not in path.name) == ["out.csv"]
    assert Path("out.csv").read_text() == "earlier"
