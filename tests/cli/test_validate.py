from command import tmasim
from inputs import write

from tmasim.scenarios import load_scenario

ROWS = [
    f"F{n},2024-05-{14 + n // 24}T{n % 24:02}:00Z,75,A320,2024-05-{14 + n // 24}T{n % 24:02}:11Z" for n in range(48)
]


def test_calibrates_prints_and_writes(tmp_path):
    days = write(tmp_path, "\n".join(["id,entry,bearing,type,landed", *ROWS]))
    calm = "--set", "spacing.scatter=0", "--set", "wind.usual_kt=0"
    code, out, _ = tmasim(
        "validate", "heathrow", days, *calm, "--calibrate", "--replications", 1, "--out", tmp_path / "out"
    )
    assert code == 0
    assert "Fitted to 2024-05-14" in out
    assert "On 1 other day, the daily mean transit is off by 0.0 min" in out
    assert abs(load_scenario(tmp_path / "out" / "validated.toml").routes["lambourne"].transit - 660) <= 2
    assert len((tmp_path / "out" / "hours.csv").read_text().splitlines()) == 49
    assert "as flown" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "out" / "validation.png").read_bytes().startswith(b"\x89PNG")


def test_a_users_file_is_not_overwritten(tmp_path):
    days = write(tmp_path, "\n".join(["id,entry,bearing,type,landed", *ROWS]), "days.csv")
    code, _, err = tmasim("validate", "heathrow", days, "--out", tmp_path)
    assert (code, "not written by tmasim" in err) == (2, True)
    assert days.read_text().startswith("id,entry")
