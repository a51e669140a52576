"""`railrisk batch`, `screen` and `example`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bn.errors import InputError, Place
from railrisk.cli import options
from railrisk.cli.console import notice, print_json, print_table, rate_text, say

if TYPE_CHECKING:
    from railrisk.screening.result import Screening

NETWORK = "network"
_SLOW_WORKBOOK_ROWS = 50_000


def batch(
    points: Annotated[str, typer.Argument(metavar="POINTS", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="FILE", help=options.OUT_HELP, show_default=False)],
    decimal: options.Decimal = None,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Add the total rates, per train and 100 m, to each row of a table of points.

    POINTS is a CSV, xlsx or Parquet file with a column substance and any of the inputs. A cell
    is a state, a number, a distribution, or blank for the prior. Other columns pass through.

    \b
    Example:
      railrisk batch data/example/points.csv --out rates.xlsx
    """
    from bn.catalog import SCENARIO_NOTE, UNIT
    from railrisk.batches import read_batch
    from railrisk.output.files import check_output

    check_output(out, inputs=[points, *(overlays or ())])
    read = read_batch(points, options.choose_source(db, tables, overlays, settings), decimal)
    read.write(out)
    say(f"Wrote {len(read.points):,} rows to {out}: rates {UNIT}, model {read.source.fingerprint}.")
    say(SCENARIO_NOTE)
    for line in read.remarks():
        notice(line)


def screen(
    speeds: options.Speeds,
    switches: options.Switches,
    traffic: options.Traffic,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help=options.OUT_HELP)] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Also write a printable report.")
    ] = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="network|module3|rbm2",
            help="module3 gives the Dutch large accidents, and rbm2 accidents, not releases.",
        ),
    ] = NETWORK,
    compare: Annotated[
        str | None,
        typer.Option(metavar="module3", help="Show Module III beside the network, per wagon-km."),
    ] = None,
    mapping: Annotated[
        str | None, typer.Option(metavar="FILE", help="Your substances' Dutch categories.")
    ] = None,
    crossings: Annotated[
        str | None, typer.Option(metavar="FILE", help="For rbm2. Columns: track, position_m.")
    ] = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Events a year for every 100 m of a network, in both directions and for every substance.

    \b
    Example:
      railrisk screen --speeds data/example/speeds.csv --switches data/example/switches.csv
          --traffic data/example/traffic.csv --out screening.xlsx --report screening.html
    """
    from railrisk.output.files import check_output
    from railrisk.report.page import REPORT_ENDINGS, write_page
    from railrisk.screening.network import read_network
    from railrisk.screening.result import Screening

    method = _chosen_method(method, compare, mapping, crossings)
    files = speeds, switches, traffic
    inputs = [*files, mapping, crossings, *(overlays or ())]
    if report:
        check_output(report, inputs=inputs, endings=REPORT_ENDINGS)
    if out:
        check_output(out, inputs=inputs)
    source = options.choose_source(db, tables, overlays, settings)
    keywords = {"mapping": mapping, "crossings": crossings, "model": source, "decimal": decimal}
    if method != NETWORK:
        from railrisk.cli.screen_dutch import screen_by_method

        return screen_by_method(files, out, report, as_json, method=method, **keywords)
    network = read_network(*files, source, decimal)
    if out:
        check_output(out, rows=network.row_count)
    screening = Screening(network, source)
    comparison = None
    if compare:
        from railrisk.cli.screen_dutch import dutch_screening, print_comparison
        from railrisk.dutch.comparison import comparison_of

        comparison = comparison_of(screening, dutch_screening(files, **keywords))
    if report:
        html = _report_html(screening, comparison)
    if out:
        if out.suffix.lower() == ".xlsx" and network.row_count > _SLOW_WORKBOOK_ROWS:
            notice(f"Writing {network.row_count:,} rows to Excel takes a while; Parquet is faster.")
        screening.write(out)
        notice(f"Wrote {network.row_count:,} rows to {out}.")
    if report:
        write_page(report, html)
        notice(f"Wrote the report to {report}.")
    if as_json:
        print_json(screening.to_dict() | ({"comparison": comparison} if comparison else {}))
    else:
        _print_screening(screening)
        if comparison:
            print_comparison(comparison)


def _chosen_method(
    method: str, compare: str | None, mapping: str | None, crossings: str | None
) -> str:
    from bn.reading.labels import Vocabulary

    methods = Vocabulary("a method", {NETWORK: (), "module3": ("module III",), "rbm2": ("RBM II",)})
    if not (found := methods.find(method)):
        raise InputError(methods.complaint(method), Place("--method"))
    if compare is not None and (methods.find(compare) != "module3" or found != NETWORK):
        raise InputError("takes only module3, and does not go with --method", Place("--compare"))
    if crossings is not None and found != "rbm2":
        raise InputError("goes only with --method rbm2", Place("--crossings"))
    if mapping is not None and found == NETWORK and not compare:
        raise InputError("goes only with a Dutch --method, or with --compare", Place("--mapping"))
    return found


def _report_html(screening: Screening, comparison: dict[str, Any] | None) -> str:
    from railrisk.screening.report import report_html

    if comparison:
        from railrisk.dutch.report import with_chart

        comparison = with_chart(comparison)
    return report_html(screening, comparison)


def _print_screening(screening: Screening) -> None:
    from railrisk.screening.summary import coverage_lines

    totals, worst = screening.totals, screening.worst_kilometres
    say(f"Screening with model {screening.model}\n")
    rows = [
        [row["substance"], f"{row['train_km_per_year']:.0f}", rate_text(row["release"])]
        for row in totals.to_dict("records")
    ]
    rows.append(["all", "", rate_text(totals["release"].sum())])
    print_table(["Substance", "Train-km a year", "Releases a year"], rows, right=(1, 2))
    say()
    print_table(
        ["Worst kilometres", "From, m", "To, m", "Switches", "Releases a year", "Mostly"],
        (
            [track, f"{start:.0f}", f"{end:.0f}", str(switches), rate_text(release), substance]
            for track, start, end, switches, release, substance in worst.to_numpy()
        ),
        right=(1, 2, 3, 4),
    )
    say("\n" + "\n".join(coverage_lines(screening)))


def example(folder: Annotated[Path, typer.Argument(metavar="DIR", show_default=False)]) -> None:
    """Copy the made-up example inputs to a folder. A checkout has them in data/example.

    \b
    Example:
      railrisk example my-examples
    """
    from railrisk.examples import copy_examples

    say(f"Wrote {len(copy_examples(folder))} files to {folder}. All but criteria.csv are made up.")
