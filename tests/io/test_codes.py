import pandas as pd
import pytest

from ril_exact import InputError, read_cross

RIL = [1] * 9 + [2] + [3] * 9 + [0]
F2 = [1] * 5 + [2] * 10 + [3] * 5


def read(codes, calls=RIL, **options):
    """`codes` are for missing, AA, AB and BB."""
    frame = pd.DataFrame([[codes.split()[call] for call in calls]], index=["RIL1"]).add_prefix("m")
    return read_cross(frame, markers_in="columns", **options).calls[0].tolist()


@pytest.mark.parametrize("calls", [RIL, F2])
@pytest.mark.parametrize(
    "codes",
    [
        *("- A H B", "u a h b", "NN AA AB BB", "./. 0/0 0/1 1/1", ". 0|0 1|0 1|1", "- C H L", "- B H D"),
        *("-- CC LC LL", "NA 0 1 2", "9 0 1 2", "-1 0 1 2", "- 1 2 3", "NA -1 0 1", "NaN 0.0 1.0 2.0"),
    ],
)
def test_schemes(codes, calls, notes):
    assert read(codes, calls) == calls
    assert len(notes("codes read as")) == 1


@pytest.mark.parametrize(
    "codes", ["- 0 2 1", "- 1 3 2", "- 1 0 2", "- A X B", "- A H C", "- C H D", "- A H N", "- B H U"]
)
def test_ambiguous_codes_name_the_option_that_settles_them(codes):
    with pytest.raises(InputError, match="--genotypes"):
        read(codes)
    assert read(codes, genotypes=codes.split()[1:]) == RIL


def test_a_rare_second_number_is_not_taken_for_a_parent():
    with pytest.raises(InputError, match="--genotypes"):
        read("- 0 1 2", [1] * 9 + [2])
    assert read("- 0 - 1", [1, 3] * 5) == [1, 3] * 5


def test_missing_codes():
    with pytest.raises(InputError, match="--missing-codes"):
        read("fail A H B")
    assert read("fail A H B", missing_codes=["FAIL"]) == RIL
    assert read("N A H B", [0, 1], missing_codes=["N"]) == [0, 1]
