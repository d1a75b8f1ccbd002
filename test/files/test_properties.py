"""Whatever a file holds, a reader ends in a value or an InputError that names the file."""

import csv
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from cranes import path_in_degrees
from hypothesis import given, settings
from hypothesis import strategies as st

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import read_crane, read_path, read_site
from crane_trajectory_planner.files.loads import read_loads
from crane_trajectory_planner.files.trajectory import read_trajectory
from crane_trajectory_planner.model.options import Options

pytestmark = pytest.mark.filterwarnings("ignore:.*(passed over|another encoding)")

EXAMPLES = Path(__file__).parents[2] / "examples"
SAMPLES = Path(__file__).with_name("samples")
READERS = {
    "path": (read_path, b"slew_deg,trolley_m,hoist_m,stop,corridor_m\n83,2.4,5.5,,\n7,3,4,1,0.1\n"),
    "trajectory": (read_trajectory, b"time,slew,trolley,hoist\n0,1,2,3\n0.1,1,2.5,3\n0.2,1,3,3\n"),
    "loads": (lambda file: read_loads(file, Options()), b"file,load_t,sling_m\na,2,6\nb,0.5,\n"),
    "crane": (read_crane, (SAMPLES / "every-key.yaml").read_bytes()),
    "site": (read_site, (EXAMPLES / "site-zones.yaml").read_bytes()),
}
TRICKY = (
    *"\n\r\t ,;:.-#\"'[]{}&*!|>%?~\0°",
    *(
        "nan",
        ".inf",
        "1e308",
        "1e-320",
        "9" * 400,
        "<<: ",
        "&a ",
        "*a",
        "null",
        "!!binary ",
        "---\n",
    ),
    *(" ft", " deg", " t", "? [a]: ", "\ufeff", '"\\ud800"'),
)
SCRAPS = st.one_of(st.sampled_from(TRICKY).map(str.encode), st.binary(max_size=4))
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), SCRAPS), min_size=1, max_size=4)
repeatable = settings(max_examples=200, derandomize=True, database=None, deadline=None)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "damaged"


def damaged(content, edits):
    for place, removed, scrap in edits:
        at = int(place * len(content))
        content = content[:at] + scrap + content[at + removed :]
    return content


def ends_well(reader, file, content):
    file.write_bytes(content)
    try:
        return reader(file) is not None
    except InputError as error:
        return str(file) in str(error)


@pytest.mark.parametrize("kind", READERS)
@repeatable
@given(edits=EDITS)
def test_a_damaged_file_is_read_or_refused(file, kind, edits):
    reader, sample = READERS[kind]
    assert ends_well(reader, file, damaged(sample, edits))


@repeatable
@given(content=st.one_of(st.binary(), st.lists(SCRAPS).map(b"".join)))
def test_any_bytes_are_read_or_refused(file, content):
    assert all(ends_well(reader, file, content) for reader, _ in READERS.values())


@settings(repeatable, max_examples=50)
@given(edits=EDITS, part=st.sampled_from(["sheet1.xml", "workbook.xml", "styles.xml", ".rels"]))
def test_a_damaged_workbook_is_read_or_refused(file, edits, part):
    book, whole, broken = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in (["x_m", "y_m", "z_m"], [1, 2, 3]):
        book.active.append(row)
    book.save(whole)
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(broken, "w") as target:
        for name in source.namelist():
            target.writestr(name, damaged(source.read(name), edits if name.endswith(part) else []))
    assert ends_well(read_path, file, broken.getvalue())


@repeatable
@given(
    rows=st.lists(st.tuples(*[st.floats(-720, 720).map(lambda x: round(x, 4))] * 3), min_size=1),
    style=st.sampled_from([",.", ";.", ";,", "\t.", "\t,"]),
    order=st.permutations(range(3)),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_path_survives_any_way_of_saving(file, rows, style, order, encoding, line_end, quoting):
    (delimiter, mark), text = style, io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    for row in [("Slew (°)", "trolley_m", "HOIST [m]"), *rows]:
        writer.writerow([str(row[index]).replace(".", mark) for index in order])
    file.write_bytes(text.getvalue().encode(encoding))
    assert read_path(file) == path_in_degrees(*rows)
