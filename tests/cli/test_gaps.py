"""Gaps by class and operation, SID spacing and queues, from the command line."""

import json

import pytest
from command import tmasim
from inputs import write

MIXED = "id,class,operation,eta,runways,sid\nA1,H,arr,1000,1,\nA2,M,arr,1001,2,\nD3,M,dep,1070,2,N\nD4,M,dep,1071,1,N\n"
NONE = "leader,H,M\nH,0,0\nM,0,0\n"


@pytest.fixture
def times(tmp_path):
    def times(*flags, gap=None, separation=NONE):
        files = ["--separation", write(tmp_path, separation, "own.csv")]
        files += ["--gap", f"2,1={write(tmp_path, gap, 'gap.csv')}"] if gap else ["--cross-runway", 0]
        code, out, err = tmasim(
            "schedule", write(tmp_path, MIXED), "--policy", "fcfs", "--slot", 1, "--json", *files, *flags
        )
        return err if code else [one["sta"] for one in sorted(json.loads(out)["schedule"], key=lambda one: one["id"])]

    return times


@pytest.mark.parametrize(
    ("gap", "expected"),
    [
        ("leader,H,M\nH,10,30\nM,10,20\n", [1000, 1030, 1070, 1090]),  # by class, whatever the operation
        ("leader,arrival\narrival,45\n", [1000, 1045, 1070, 1071]),  # a stagger binds only arrivals
        ("leader,H arrival,M arrival\nH arrival,10,30\nM arrival,10,20\n", [1000, 1030, 1070, 1071]),
        ("leader,arr/h,arr/m,dep\narr/h,10,30,80\narr/m,10,20,0\ndep,0,0,15\n", [1000, 1030, 1080, 1095]),
    ],
)
def test_gap_matrices(times, gap, expected):
    assert times(gap=gap) == expected


@pytest.mark.parametrize(
    ("gap", "cause"),
    [
        ("leader,H\nH,10\n", "no class 'M'"),
        ("leader,X\nX,10\n", "none of the separation's classes"),
        ("leader,H arr,M arr,H dep\nH arr,1,1,1\nM arr,1,1,1\nH dep,1,1,1\n", "no 'M departure'"),
    ],
)
def test_incomplete_gap_matrices(times, gap, cause):
    assert cause in times(gap=gap)


def test_a_separation_by_operation(times):
    matrix = "leader,H,M arrival,M departure\nH,0,0,100\nM arrival,0,0,75\nM departure,0,0,0\n"
    assert times(separation=matrix) == [1000, 1001, 1076, 1100]


def test_flights_may_have_such_labels_as_their_class(tmp_path):
    matrix = write(tmp_path, "leader,H arr,H dep\nH arr,90,75\nH dep,60,60\n", "own.csv")
    flights = write(tmp_path, "id,class,eta\nA,H arr,0\nB,H dep,0\n")
    result = tmasim(
        "schedule", flights, "--separation", matrix, *["--runways", "1", "--slot", "1", "--policy", "fcfs", "--json"]
    )
    assert json.loads(result.out)["cost"] == 75


def test_sid_spacing_holds_across_runways(times):
    assert times("--sid-spacing", 120) == [1000, 1001, 1070, 1190]
    assert "queues is 'two'" in times("--queues", "two")


def test_shifts_are_counted_within_a_queue(tmp_path):
    path = write(tmp_path, "id,class,eta,runways\nN1,H,0,N\nN2,H,1,N\nS1,H,2,S\n")
    out = tmasim("schedule", path, "--cross-runway", 0, "--policy", "fcfs").out
    assert [(line.split()[0], line.split()[-2]) for line in out.splitlines()[2:5]] == [
        ("N1", "0"),
        ("S1", "0"),
        ("N2", "0"),
    ]


@pytest.mark.parametrize("name", ["FRA_60+2", "LHR_46", "n30_rl90_ph1200"])
def test_lieder_and_stolletz_can_be_stated(data, tmp_path, name):
    """Every pair of flights in the answer is checked against the published tables."""
    published = json.loads((data / "lieder" / f"{name}.json").read_text())
    labels = [f"{size} {operation}" for operation in ("arrival", "departure") for size in ("small", "large", "heavy")]
    paths = {}
    for key in ("separation", "between"):
        rows = [["leader", *labels], *([label, *row] for label, row in zip(labels, published[key], strict=True))]
        paths[key] = write(tmp_path, "\n".join(",".join(map(str, row)) for row in rows), f"{key}.csv")
    flights = published["instances"][0]
    table = "class,operation,eta,latest,late_cost,runways\n" + "".join(
        f"{labels[kind - 1].replace(' ', ',')},{eta},{eta + 900},{1 + (kind <= 3)},"
        f"{' '.join(map(str, published['runways'][kind - 1]))}\n"
        for eta, kind in flights
    )
    flags = ["--separation", paths["separation"], "--gap", f"1,2={paths['between']}", "--cross-runway", 0, "--slot", 1]
    code, out, err = tmasim("schedule", write(tmp_path, table), *flags, "--policy", "dp:k=1", "--json")
    assert code == 0, err
    result = json.loads(out)
    placed = [(one["sta"], int(one["runway"]), *flights[int(one["id"]) - 1]) for one in result["schedule"]]
    assert len(placed) == len(flights)
    assert result["cost"] == sum((sta - eta) * (1 + (kind <= 3)) for sta, _, eta, kind in placed)
    for number, (sta, runway, eta, kind) in enumerate(placed):
        assert (eta <= sta <= eta + 900, runway in published["runways"][kind - 1]) == (True, True)
        for later, other, _, follower in placed[number + 1 :]:
            gaps = published["separation"] if runway == other else published["between"] if runway + other == 3 else None
            if gaps:
                assert later - sta >= gaps[kind - 1][follower - 1] or later - sta == gaps[follower - 1][kind - 1] == 0
