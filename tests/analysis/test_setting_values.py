"""The values of --set and --vary."""

import pytest

from tmasim.analysis.runner.overrides import read_settings, write_value
from tmasim.scheduler import InputError


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2.5,.5", [1, 2.5, 0.5]),
        ("40:70:10,75", [40, 50, 60, 70, 75]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("0:3:1", [0, 1, 2, 3]),
        ("icao,recat-eu", ["icao", "recat-eu"]),
        ("true,false", [True, False]),
        ("{H=0.5,L=0.5},{S=1}", [{"H": 0.5, "L": 0.5}, {"S": 1}]),
        ("[40,70],[50]", [[40, 70], [50]]),
        ('"a,b","06"', ["a,b", "06"]),
        ("06:00,07:30", ["06:00", "07:30"]),
        ('10:30,"10:30:15"', ["10:30", "10:30:15"]),
    ],
)
def test_values_are_read_and_written_back(text, values):
    assert read_settings([f"x={text}"], "--vary") == {"x": values}
    assert read_settings([f"x={','.join(map(write_value, values))}"], "--vary") == {"x": values}


@pytest.mark.parametrize(
    "item", ["x", "=1", "x=", "x=1,,2", "x=5:1:1", "x=1:5:0", "x=0:1000000000:1", "x={H:1}", "x=[1"]
)
def test_bad_values_name_the_flag(item):
    with pytest.raises(InputError, match="Cannot read --vary"):
        read_settings([item], "--vary")
