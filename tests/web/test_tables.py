"""`POST /batch` and `POST /screen`."""

import io
import json

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

import railrisk
from railrisk.web import limits
from railrisk.web.replies import MEDIA_TYPES
from tests.support import (
    EXAMPLE,
    PETROL_PRIMARY_AT_P,
    PETROL_SECONDARY_AT_P,
    POINT_P,
    PROPANE_AT_PRIORS,
    assert_close,
    network_files,
    network_flags,
    run,
    run_json,
)
from tests.web.serving import TABLES, example_files, faults

ROWS = [{"id": "0081", "substance": "petrol", **POINT_P}, {"id": "=1+1", "substance": "Propan"}]
EXPECTED = [PETROL_PRIMARY_AT_P + PETROL_SECONDARY_AT_P, PROPANE_AT_PRIORS]


def arrow(table, new=pa.ipc.new_stream):
    sink = io.BytesIO()
    with new(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue()


def body_in(form):
    frame = pd.DataFrame(ROWS)
    return {
        "json": lambda: json.dumps(ROWS),
        "csv": lambda: frame.to_csv(index=False, sep=";").encode("utf-16"),
        "arrow": lambda: arrow(pa.Table.from_pandas(frame)),
        "parquet": frame.to_parquet,
    }[form]()


def frame_of(response):
    assert response.status_code == 200, response.text
    by_type = {media_type: name for name, media_type in MEDIA_TYPES.items()}
    file = io.BytesIO(response.content)
    return {
        "json": lambda: pd.DataFrame(response.json()["rows"]),
        "csv": lambda: pd.read_csv(file, dtype={"id": str}),
        "arrow": lambda: pa.ipc.open_stream(file).read_pandas(),
        "parquet": lambda: pd.read_parquet(file),
        "xlsx": lambda: pd.read_excel(file, "Results", dtype={"id": str}),
    }[by_type[response.headers["content-type"].partition(";")[0]]]()


@pytest.mark.parametrize("form", ["json", "csv", "arrow", "parquet"])
@pytest.mark.parametrize("declared", [True, False])
def test_a_batch_comes_back_in_its_own_format(service, model, form, declared):
    headers = {"content-type": MEDIA_TYPES[form]} if declared else {}
    response = service.post("/batch", content=body_in(form), headers=headers)
    assert response.headers["content-type"].startswith(MEDIA_TYPES[form])
    assert response.headers["railrisk-model"] == model.fingerprint
    frame = frame_of(response)
    assert_close(frame["release"], EXPECTED, 1e-8)
    assert list(frame["id"]) == ["0081", "'=1+1" if form == "csv" else "=1+1"]


@pytest.mark.parametrize(
    ("address", "accept", "form"),
    [
        ("?format=xlsx", "text/csv", "xlsx"),
        ("", "application/json;q=0.5, text/csv", "csv"),
        ("", "text/csv;q=0, */*", "json"),
        ("", MEDIA_TYPES["arrow"], "arrow"),
    ],
)
def test_the_client_picks_the_format(service, address, accept, form):
    response = service.post(f"/batch{address}", json={"points": ROWS}, headers={"accept": accept})
    assert response.headers["content-type"].startswith(MEDIA_TYPES[form])
    assert_close(frame_of(response)["release"], EXPECTED, 1e-8)


def test_json_cells_come_back_as_they_were_sent(service):
    rows = [
        {"substance": 1, "id": 2**70, "wagon_count": {"1": 0.5, "3": 0.5}, "local_speed": 80},
        {"substance": "7", "id": None, "wagon_count": 3, "local_speed": "60–80"},
    ]
    answer = service.post("/batch", json=rows).json()
    assert [{key: row[key] for key in rows[0]} for row in answer["rows"]] == rows
    assert "wagon_count" not in answer["priors_used"]
    for row, found in zip(rows, answer["rows"], strict=True):
        del row["id"]
        assert_close(found["release"], service.post("/query", json=row).json()["total"]["release"])


@pytest.mark.parametrize("form", ["csv", "arrow", "parquet", "xlsx"])
def test_cells_that_hold_several_values_are_written_as_text(service, form):
    table = pa.table({"substance": [1], "wagon_count": [{"1": 0.5, "3": 0.5}], "x": [[1, 2]]})
    frame = frame_of(service.post(f"/batch?format={form}", content=arrow(table)))
    assert frame.loc[0, ["wagon_count", "x"]].tolist() == ["1=0.5; 3=0.5", "[1 2]"]


@pytest.mark.parametrize("form", ["json", "csv", "arrow"])
def test_no_rows_give_no_rows(service, form):
    assert frame_of(service.post(f"/batch?format={form}", json=[])).empty


def test_a_row_may_hold_its_inputs_as_a_query_does(service):
    row = {"substance": 1, "inputs": POINT_P}
    assert_close(frame_of(service.post("/batch", json=[row]))["release"], EXPECTED[0], 1e-8)
    assert faults(service.post("/batch", json=[{**row, "obstacle": "yes"}]))[0]["field"] == "inputs"


def test_a_fault_names_its_row_and_column(service):
    (fault,) = faults(service.post("/batch", content="substance,EDT\n1,ja\n2,maybe\n"))
    assert (fault["table"], fault["row"], fault["field"]) == ("points", 3, "derailment_detector")
    assert fault["allowed"] == ["yes", "no"]


def test_an_ambiguous_number_names_the_parameter_that_settles_it(service):
    points = "substance;switch_distance\n1;1.500\n"
    assert "decimal=comma" in faults(service.post("/batch", content=points))[0]["problem"]
    found = frame_of(service.post("/batch?decimal=comma", content=points))["release"]
    assert_close(found, railrisk.query(1, switch_distance=1500).total["release"])


@pytest.mark.parametrize(
    ("address", "body", "field"),
    [
        ("/batch?format=html", b"[]", "format"),
        ("/batch?local_speed=40", b"[]", "local_speed"),
        ("/batch", b"", "points"),
        ("/batch", b"[1]", "points"),
        ("/batch", b'[{"substance": 1, "x": [1]}]', "x"),
        ("/batch", b'[{"substance": 1, "local_sped": 40}]', "points"),
        ("/batch", b"PAR1 broken", "points"),
        ("/batch", b"PK\x03\x04 broken", "points"),
        ("/batch", body_in("arrow")[:-50], "points"),
        ("/batch", arrow(pa.table({"substance": pa.array([2**62], "timestamp[s]")})), "points"),
        ("/screen", b"[]", "body"),
        ("/screen", b'{"speeds": [], "traffic": []}', "switches"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_bodies(service, address, body, field):
    assert faults(service.post(address, content=body))[0]["field"] == field


def test_a_path_is_never_opened(service):
    paths = {name: str(EXAMPLE / f"{name}.csv") for name in TABLES}
    as_fields = {name: (None, path) for name, path in paths.items()}
    assert "expected a list of rows" in service.post("/screen", json=paths).text
    assert [f["table"] for f in faults(service.post("/screen", files=as_fields))] == list(TABLES)
    assert faults(service.post("/batch", json={"points": str(EXAMPLE / "points.csv")}))


def test_a_screening_gives_what_the_command_gives(service, tmp_path):
    flags = network_flags(*network_files(EXAMPLE))
    printed = run_json("screen", *flags)
    assert service.post("/screen", files=example_files()).json() == printed
    rows = {
        name: json.loads(pd.read_csv(EXAMPLE / f"{name}.csv").to_json(orient="records"))
        for name in TABLES
    }
    assert service.post("/screen", json=rows).json() == printed
    run("screen", *flags, "--out", tmp_path / "rows.csv")
    written = (tmp_path / "rows.csv").read_bytes()
    assert service.post("/screen?format=csv", files=example_files()).content == written
    streamed = frame_of(service.post("/screen?format=arrow", files=example_files()))
    assert_close(streamed["release"].sum(), sum(t["release"] for t in printed["totals"].values()))
    book = service.post("/screen?format=xlsx", files=example_files()).content
    assert openpyxl.load_workbook(io.BytesIO(book), read_only=True).sheetnames[0] == "Summary"


def test_notices_come_in_a_header_whatever_their_letters(service):
    traffic = 'track,substance,wagons_per_year,"Bemerkung\r\nä 字"\n*,petrol,10,x\n'.encode()
    response = service.post("/screen", files=example_files(traffic=traffic))
    (notice,) = json.loads(response.headers["railrisk-notices"])
    assert "traffic.csv: not read: the column 'Bemerkung\\r\\nä 字'" in notice


def test_faults_go_to_their_table_even_if_the_files_have_one_name(service):
    files = example_files(switches=b"track,position_m\nNowhere,5\n")
    (fault,) = faults(service.post("/screen", files={t: ("a.csv", f[1]) for t, f in files.items()}))
    assert (fault["table"], fault["row"], fault["field"]) == ("switches", 2, "track")
    assert (
        faults(service.post("/screen", files=example_files(traffic=None)))[0]["field"] == "traffic"
    )


def test_the_limits_on_size(service):
    assert faults(service.post("/query", content=b" " * (limits.MAX_QUERY_BYTES + 1)), 413)
    undeclared = (b" " * 1_000_000 for _ in range(limits.MAX_BODY_BYTES // 1_000_000 + 1))
    assert (
        "50,000,000 bytes" in faults(service.post("/batch", content=undeclared), 413)[0]["problem"]
    )


@pytest.mark.parametrize("form", ["json", "csv", "arrow"])
def test_one_row_too_many(service, form):
    rows = limits.MAX_BATCH_ROWS + 1
    body = {
        "json": json.dumps([{"substance": 1}] * rows),
        "csv": "substance\n" + "1\n" * rows,
        "arrow": arrow(pa.table({"substance": [1] * rows}), pa.ipc.new_file),
    }[form]
    assert "200,000 rows" in faults(service.post("/batch", content=body), 413)[0]["problem"]


def test_a_network_with_too_many_rows(service):
    speeds = "track,from_m,to_m,speed_kmh\n" + "".join(f"{i},0,9000000,80\n" for i in range(6))
    files = example_files(
        speeds=speeds,
        switches="track,position_m\n",
        traffic="track,substance,wagons_per_year\n*,1,10\n",
    )
    assert "1,080,000 rows" in faults(service.post("/screen", files=files), 413)[0]["problem"]
