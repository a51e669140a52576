"""The model: checked tables, their pgmpy networks and their compiled factors."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from bn.catalog import Catalog
from bn.compiler import Cpd, Output, compile_factors, linked
from bn.contraction import Compiled, Contraction
from bn.cpds import all_cpds, fire_source, is_link
from bn.errors import Faults
from bn.evidence import InputValue, resolve
from bn.probability import Array
from bn.source import Source
from bn.tables.overlay import lay_over
from bn.tables.parameters import Tables
from bn.tables.structure import PRIMARY, SECONDARY
from bn.tables.workbooks import read_folder
from cpt_tables import TABLES_FOLDER

if TYPE_CHECKING:
    from pgmpy.models import DiscreteBayesianNetwork

Overlays: TypeAlias = "str | os.PathLike[str] | Iterable[str | os.PathLike[str]]"


class Model(Source):
    """The whole model for all substances. Make one with `load_model`."""

    def __init__(self, tables: Tables) -> None:
        structure = tables.structure
        faults = Faults()
        self.tables = tables
        self._cpds = {s.name: all_cpds(tables, s.name, faults) for s in structure.substances}
        faults.raise_any()
        self.link = next((node.name for node in structure.nodes if is_link(tables, node)), None)
        priors = {
            substance: [cpds[node.sheet].values.tolist() for node in structure.inputs]
            for substance, cpds in self._cpds.items()
        }
        inputs = tuple(node.variable for node in structure.inputs)
        super().__init__(
            Catalog(tables.fingerprint, structure.substances, inputs, priors, structure.results)
        )

    def __repr__(self) -> str:
        return f"<railrisk Model {self.fingerprint}>"

    def model(self) -> Model:
        return self

    @property
    def parameters(self) -> dict[str, float | str]:
        """Every parameter's value, by the name that an overlay uses."""
        return {name: parameter.value for name, parameter in self.tables.parameters.items()}

    def with_overlays(
        self, overlays: Overlays = (), *, settings: Mapping[str, float | str] | None = None
    ) -> Model:
        """A new model with overlays, then single values, laid over this one."""
        return Model(lay_over(self.tables, _listed(overlays), settings))

    def cpds(self, substance: str, network: str) -> dict[str, Cpd]:
        nodes = self.tables.structure.network(network)
        return {name: self._cpds[substance][node.sheet] for name, node in nodes.items()}

    def whole_network(self, substance: str, network: str) -> dict[str, Cpd]:
        """As `cpds`, but a secondary network has the fire source's primary one joined to it."""
        cpds = self.cpds(substance, network)
        if network == SECONDARY and self.link:
            burning = self.cpds(fire_source(self.tables, substance), PRIMARY)
            inputs = self.catalog.input_names
            # The train keeps its own priors, whichever substance burns.
            own = {n.name: self._cpds[substance][n.sheet] for n in self.tables.structure.inputs}
            return linked(cpds, self.link, {n: own.get(n, c) for n, c in burning.items()}, inputs)
        return cpds

    def contraction(
        self, substance: str, network: str, outputs: Sequence[tuple[str, Sequence[str]]]
    ) -> Contraction:
        """The rate of each output, a node and some of its states, as a function of the inputs."""
        inputs = dict(zip(self.catalog.input_names, self.catalog.shape, strict=True))
        cpds = self.whole_network(substance, network)
        variable = self.tables.structure.variable
        wanted = [Output(n, tuple(variable(n).index[s] for s in states)) for n, states in outputs]
        return Contraction(compile_factors(cpds, wanted, inputs), inputs)

    def _compile(self, substance: str) -> Compiled:
        outputs = [(result.node, result.states) for result in self.catalog.results]
        return Compiled(*(self.contraction(substance, n, outputs) for n in (PRIMARY, SECONDARY)))

    def _point(self, substance: object, inputs: Mapping[str, object]) -> tuple[str, list[Array]]:
        name = self.substance_name(substance)
        return name, self.weights(self.with_priors(name, resolve(self.catalog, inputs.items())))

    def primary_network(
        self, substance: str | int, /, **inputs: InputValue
    ) -> DiscreteBayesianNetwork:
        """A new pgmpy network of the primary event. Inputs that are given replace their priors."""
        from bn.networks import primary_network

        return primary_network(self, *self._point(substance, inputs))

    def secondary_network(
        self, substance: str | int, /, **inputs: InputValue
    ) -> DiscreteBayesianNetwork:
        """A new pgmpy network of the secondary event, with the fire's rate at these inputs.

        With all inputs in single states it gives the secondary rates of `query`. With
        distributions it averages the fire and its consequences apart, which `query` does not.
        """
        from bn.networks import secondary_network

        return secondary_network(self, *self._point(substance, inputs))


def _listed(overlays: Overlays) -> list[str | os.PathLike[str]]:
    return [overlays] if isinstance(overlays, str | os.PathLike) else list(overlays)


@cache
def shipped_model() -> Model:
    return Model(read_folder(TABLES_FOLDER))


def load_model(
    tables: str | os.PathLike[str] | None = None,
    *,
    overlays: Overlays = (),
    settings: Mapping[str, float | str] | None = None,
) -> Model:
    """Read and check a folder of workbooks; with none, the shipped ones.

    `overlays` are files or names of shipped overlays, and `settings` single values on top.

    >>> load_model(overlays=["mixed-trains"], settings={"tank_factor.pressure": 10})
    """
    overlays = _listed(overlays)
    if tables is None and not overlays and (settings is None or not len(settings)):
        return shipped_model()
    base = shipped_model().tables if tables is None else read_folder(Path(tables))
    return Model(lay_over(base, overlays, settings))
