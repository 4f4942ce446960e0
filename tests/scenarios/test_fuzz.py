"""Whatever a file holds, a reader returns or raises InputError; however it is saved, it reads the same."""

import csv
import io
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs import write

from tmasim.scenarios.parsing.read_options import ReadOptions
from tmasim.scenarios.readers.aircraft_table import read_aircraft_types
from tmasim.scenarios.readers.problem_file import read_problem
from tmasim.scenarios.readers.separation_matrix import read_separation
from tmasim.scenarios.readers.traffic_list import read_traffic
from tmasim.scheduler import Flight, InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
briefly = settings(max_examples=100, derandomize=True, database=None, deadline=None)

SAMPLES = [
    (read_problem, "id,class,earliest,eta,latest,late_cost,late_steps\nA,H,1,2,3,1,5=2\nB,L,,40.5,,,\n"),
    (read_problem, "id,type,date,eta,latest,eta@1\nA,A320,14/05/2024,23:59,00:10,\nB,B744,15/05/2024,00:02,,00:03\n"),
    (read_problem, "2 0\n0,1,2,9,1,1,99,3\n0,1,2,9,1,1,3,99\n".replace(",", " ")),
    (read_problem, "2 2 1\n20 90 1\n10 80 0\n4 5\n6 7\n"),
    (read_traffic, "id,entry,bearing,landed\nA,2024-10-27T01:30Z,10,2024-10-27T01:45Z\nA,2024-10-28T00:00Z,20,\n"),
    (read_traffic, "id,entry,lat,lon,landed\nA,60,51.5,-1,900\n"),
    (
        read_traffic,
        "flight,date,from,to,std,sta,status\nA,2024-03-30,JFK,LHR,22:00,10:00,\nB,2024-03-31,LHR,DUB,9:00,,\n",
    ),
    (read_traffic, '[{"eta": "10:00", "op": "dep", "ctot": "10:30"}\n,{"eta": 5, "holding": {"s": [1]}}]'),
    (read_separation, "leader,H,M\nH,90,120\nM,60,70\n"),
    (read_aircraft_types, "type,icao,approach_kt,fuel_kg_min\nX1,M,140,38\n"),
]
AWKWARD = ["", "NA", "inf", "-inf", "1e999", "1e308", "-1", "0", "9" * 400, "1,200", "²", "٣", '"', "\n", ";", "\x00"]
AWKWARD += [
    "24:00",
    "999:59",
    "0001-01-01",
    "9999-12-31T23:59+23:59",
    "2024-10-27 01:30",
    "45426.5",
    "0930",
    "eta",
    "M",
]
OPTIONS = st.builds(
    ReadOptions,
    timezone=st.sampled_from([None, "Europe/Dublin"]),
    times=st.sampled_from([None, None, "minutes", "hhmm", "spreadsheet", "unix"]),
    decimal=st.sampled_from([None, "comma"]),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@pytest.mark.parametrize(("reader", "sample"), SAMPLES, ids=range(len(SAMPLES)))
@briefly
@given(data=st.data(), options=OPTIONS)
def test_damaged_files_never_crash(folder, reader, sample, data, options):
    mark = b"," if "," in sample else b" "
    rows = [line.split(mark) for line in sample.encode().splitlines()]
    for _ in range(data.draw(st.integers(1, 3))):
        row = rows[data.draw(st.integers(0, len(rows) - 1))]
        damage = st.sampled_from(AWKWARD).map(str.encode) | st.text(max_size=6).map(str.encode) | st.binary(max_size=6)
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(damage)
    with suppress(InputError):
        assert reader(write(folder, b"\n".join(map(mark.join, rows))), options)


@briefly
@given(
    rows=st.lists(
        st.tuples(st.text('AZaü航9 ,;"=$[', max_size=5), st.sampled_from("HLS"), st.integers(0, 400_000)),
        min_size=1,
        max_size=6,
    ),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    order=st.permutations(range(3)),
)
def test_any_way_of_saving_reads_back(folder, rows, delimiter, encoding, line_end, quoting, order):
    flights = [Flight(f"F{name}{n}", kind, eta / 4, eta / 4) for n, (name, kind, eta) in enumerate(rows)]
    mark = "," if delimiter == ";" else "."
    cells = [("id", "class", "eta"), *((f.id, f.wake_class, str(f.eta).replace(".", mark)) for f in flights)]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    writer.writerows([row[place] for place in order] for row in cells)
    assert set(read_problem(write(folder, text.getvalue(), encoding=encoding)).problem.flights) == set(flights)
