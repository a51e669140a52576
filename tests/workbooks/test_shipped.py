"""The shipped workbooks as an analyst meets them."""

from tests.books import HEADER_ROW, header

ORANGE, YELLOW = "00FFC000", "00FFF59D"


def colour(books, parameter):
    book = parameter.place.file.rsplit(".", 1)[0].replace("\\", "/").rsplit("/", 1)[1]
    return books.sheet(f"{book}/{parameter.place.sheet}")[parameter.place.cell].fill.fgColor.rgb


def test_every_number_has_a_unit_a_source_and_a_status(model):
    for parameter in model.tables.parameters.values():
        assert parameter.unit, parameter
        assert parameter.source.startswith(("§", "Table")), parameter
        assert parameter.status in ("published", "assumed", "fitted"), parameter


def test_the_assumptions_are_marked(model):
    assumed = {p.name for p in model.tables.parameters.values() if p.status == "assumed"}
    assert assumed >= {
        "tank.toxic_liquid_1",
        "tank.toxic_gas_2",
        "wagon_order.separate",
        "container.tank_wagon",
        "open_track_weight.900-3500",
        "impact_speed.0-40",
        "instantaneous_share.pressure.120",
        "released_quantity.continuous_small.120-160.0-10",
        "released_quantity.continuous_small.160-240.80-120",
        "fire_source.chlorine",
        "wagons_per_train.chlorine.block",
    }


def test_calibration_cells_are_orange_and_expert_judgement_yellow(model, books):
    parameters = model.tables.parameters
    orange = {p.name.split(".")[0] for p in parameters.values() if colour(books, p) == ORANGE}
    assert orange == {"derailment_factor", "collision_rate", "release_factor"}
    for name in ("layout_factor.single", "burst.yes.yes", "damage_correction", "tank_factor.best"):
        assert colour(books, parameters[name]) == YELLOW


def test_each_workbook_explains_itself_freezes_headers_and_keeps_labels_as_text(model, books):
    for sheet in books.sheets():
        assert sheet.parent.sheetnames[0] == "About"
        assert sheet.freeze_panes[1:] == str(HEADER_ROW + 1)
        assert {cell.number_format for cell in sheet[HEADER_ROW]} == {"@"}
        if sheet.title in model.tables.tables:
            for key in model.tables.tables[sheet.title].keys:
                assert sheet.cell(HEADER_ROW + 1, header(sheet)[key]).number_format == "@"
