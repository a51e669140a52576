"""The networks as files for other programs, and as drawings."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from bn.catalog import UNIT
from bn.compiler import FIRE_SOURCE_PREFIX, Cpd
from bn.errors import InputError, Place
from bn.evidence import Choice, InputValue, resolve
from bn.model import Model
from bn.source import Source
from bn.tables.structure import NETWORKS, PRIMARY, STEP
from railrisk.exports.network_drawing import draw_network
from railrisk.exports.network_formats import NamedNetwork, bif_text, with_order_guards, xdsl_text
from railrisk.output.aside import written_aside
from railrisk.point import source_or_shipped
from railrisk.report.charts import PLOT_ENDINGS

_TEXTS = {"xdsl": xdsl_text, "bif": bif_text}
FORMATS = (*_TEXTS, *(ending[1:] for ending in PLOT_ENDINGS))
DEFAULT_FORMATS = ("xdsl", "bif", "svg")


def named_network(
    model: Model, substance: str, network: str, given: Sequence[Choice | None]
) -> NamedNetwork:
    """The secondary network includes the primary one of its fire, so it holds for any evidence."""
    structure = model.tables.structure
    cpds = model.whole_network(substance, network)
    weights = model.weights(model.with_priors(substance, given))
    cpds |= {n: Cpd((), w) for n, w in zip(model.inputs, weights, strict=True) if n in cpds}
    roles = {node.name: node.role for node in structure.nodes}
    return NamedNetwork(
        f"{substance}_{network}",
        f"railrisk: the {network} network of {substance}, model {model.fingerprint}. "
        f"Probabilities are rates {UNIT}.",
        cpds,
        {name: structure.variable(name.removeprefix(FIRE_SOURCE_PREFIX)) for name in cpds},
        {name: roles.get(name, STEP) for name in cpds},
    )


def _chosen(asked: str | Iterable[str] | None, known: Sequence[str], what: str) -> list[str]:
    names = [
        name.lower().lstrip(".") for name in ([asked] if isinstance(asked, str) else asked or ())
    ]
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"found '{unknown[0]}'; expected {' or '.join(known)}", Place(what))
    return list(dict.fromkeys(names))


def export_network(
    path: str | os.PathLike[str],
    substances: str | int | Iterable[str | int] | None = None,
    inputs: Mapping[str, InputValue] | Iterable[tuple[str, object]] | None = None,
    *,
    formats: str | Iterable[str] | None = None,
    events: str | Iterable[str] | None = None,
    plain: bool = False,
    model: Source | None = None,
) -> list[Path]:
    """Write the networks into a folder, by default as XDSL, BIF and SVG for every substance.

    A `path` that ends in a format is one file, of the primary network unless `events` names
    the other. `inputs` replace the priors. A `plain` XDSL file lacks the two constant nodes that
    pyAgrum needs to read it as GeNIe does.

    >>> export_network("chlorine.xdsl", "chlorine", {"local_speed": 80})
    """
    source, target = source_or_shipped(model).model(), Path(path)
    listed = [substances] if isinstance(substances, str | int) else substances or source.substances
    names = list(dict.fromkeys(map(source.substance_name, listed)))
    given = resolve(source.catalog, inputs.items() if isinstance(inputs, Mapping) else inputs or ())
    kinds, parts = _chosen(formats, FORMATS, "format"), _chosen(events, NETWORKS, "event")
    ending = target.suffix[1:].lower()
    if ending in FORMATS:
        if len(parts) > 1 or set(kinds) - {ending} or (ending in _TEXTS and len(names) > 1):
            raise InputError(
                "one file holds one network of one substance in one format. Name the substance, "
                "or a folder for several",
                Place(os.fspath(path)),
            )
        files = {target: (names[0], parts[0] if parts else PRIMARY)}
    elif ending.isalpha() and not target.is_dir():
        endings = " or ".join(f".{kind}" for kind in FORMATS)
        raise InputError(f"expected a folder, or a name that ends in {endings}", Place(str(target)))
    else:
        # The graph is the same for every substance, so a drawing has none in its name.
        files = {
            target / f"{f'{name}_' if kind in _TEXTS else ''}{network}.{kind}": (name, network)
            for name in names
            for network in parts or NETWORKS
            for kind in kinds or DEFAULT_FORMATS
        }
    for file, (name, network) in files.items():
        if text_of := _TEXTS.get(file.suffix[1:].lower()):
            named = named_network(source, name, network, given)
            text = text_of(
                with_order_guards(named) if text_of is xdsl_text and not plain else named
            )
            with written_aside(file) as aside:
                aside.write_text(text, encoding="utf-8", newline="\n")
        else:
            nodes = source.tables.structure.network(network).values()
            draw_network(file, {n.name: n.parents for n in nodes}, {n.name: n.role for n in nodes})
    return list(files)
