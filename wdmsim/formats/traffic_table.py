"""From a scenario's [traffic] table, and the files that it names, to Traffic."""

from dataclasses import replace
from typing import Literal

import numpy as np

from wdmsim.errors import InputError, suggest
from wdmsim.formats.channels import Numbering, channel_plan, on_spectrum
from wdmsim.formats.contents import Contents, Rows
from wdmsim.formats.equipment import mode_entries, modes_of
from wdmsim.formats.library import Library
from wdmsim.formats.mistakes import Place, some
from wdmsim.formats.names import Names
from wdmsim.formats.order_book import live_rows, with_clients
from wdmsim.formats.pins import PinReader
from wdmsim.formats.schema import Document, FilesTable
from wdmsim.formats.services import check_size, rates_of, read_services
from wdmsim.formats.tables.cells import Gigabits
from wdmsim.formats.traces import read_trace
from wdmsim.model import limits
from wdmsim.model.network import Network
from wdmsim.model.retuning import Tuner
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Matrix, Rate, Service, Trace, Traffic
from wdmsim.model.transceivers import Transceivers
from wdmsim.optics.tuning import tuner_of

_Key = Literal["matrix", "services", "trace"]

# What may stand for each key, in order of preference.
SERVES_AS: dict[_Key, tuple[_Key, ...]] = {
    "matrix": ("matrix", "services"),
    "services": ("services", "matrix"),
    "trace": ("trace",),
}
_CALLED = {"matrix": "demands", "services": "services or demands", "trace": "recorded requests"}


class TrafficReader:
    def __init__(
        self, document: Document, names: Names, topology: Contents, library: Library
    ) -> None:
        self.start = document.run.start  # a trace with dates gives one, if the scenario does not
        self.other_entries = 0  # those read from elsewhere than the topology
        self.sources: dict[_Key, Contents] = {}  # where each key's rows came from
        self.used: set[tuple[str | None, str]] = set()  # each file, and a kind of table in it
        self._table, self._options = document.traffic, document.files
        self._document, self._names, self._topology = document, names, topology
        self._library, self._mistakes = library, library.mistakes
        self._tuner = self._tuner_on(Transceivers(names.network, self._table.line_rate_gbps))

    def read(self) -> Traffic:
        table, mistakes = self._table, self._mistakes
        site_growth, matrix, trace = {}, None, None
        services: tuple[Service, ...] = ()
        for name, growth in table.site_growth.items():
            with mistakes.at("traffic", "site_growth"):
                site_growth[self._names.site(name)] = growth
        with mistakes.at("traffic", "matrix"):
            matrix = self._matrix()
        with mistakes.at("traffic", "trace"):
            trace = self._trace()
        with mistakes.at("traffic", "services"):
            services = self._services()
        if matrix is not None and (table.erlangs or table.arrivals_per_day):
            self._warn_of_idle_sites(matrix)
        holding = table.holding
        if trace is not None and "holding" not in table.model_fields_set:
            holding = max(float(trace.holding.mean()), 1e-9)
        return Traffic(
            erlangs=self._erlangs(),
            holding_days=holding,
            holding_distribution=table.holding_distribution,
            matrix=matrix,
            growth=table.growth,
            site_growth=site_growth,
            trace=trace,
            services=services,
            line_rate_gbps=table.line_rate_gbps,
            protected_share=table.protected_share,
            rates=self._rates(trace),
        )

    def _services(self) -> tuple[Service, ...]:
        """Return those of the inventory, and then those of each table of orders."""
        table, mistakes, tables = self._table, self._mistakes, []
        if table.services and (rows := self._rows("services")):
            source = self.sources.get("services", Contents())
            more = source.orders if rows is source.services else []
            tables += [(own, source, "services") for own in (rows, *more)]
            self.other_entries += sum(map(len, more)) * (source is not self._topology)
        for file in table.orders:
            with mistakes.at("traffic", "orders"):
                source = orders_in(file, self._options, self._library)
                tables += [(own, source, "orders") for own in source.service_tables]
                self.used |= {(own.origin.file, "services") for own in source.service_tables}
                self.other_entries += source.demand_count
        fastest = None if self._names.network.modes else table.line_rate_gbps
        services: tuple[Service, ...] = ()
        live = live_rows([rows for rows, *_ in tables], mistakes)
        for rows, (_, source, key) in zip(live, tables, strict=True):
            if rows := with_clients(rows, fastest, mistakes):
                pins = self._pins(rows, source, key)
                services += read_services(rows, table, self._names, pins, mistakes)
        check_size(services)
        return services

    def _tuner_on(self, transceivers: Transceivers) -> Tuner:
        """Noise cannot be worked out on a network with mistakes."""
        network, final = transceivers.network, self._names.network
        if self._mistakes.found or not network.limits_quality:
            return Tuner(transceivers)
        if network.bands != final.bands:  # what is lit is stated for the final bands
            network = replace(network, links=tuple(replace(k, bands=None) for k in network.links))
        traffic = Traffic(line_rate_gbps=transceivers.line_rate_gbps)
        return tuner_of(Scenario("", network, traffic, optics=self._document.optics))

    def _pins(self, rows: Rows, source: Contents, key: str) -> PinReader:
        plan = channel_plan(source, self._mistakes)
        numbering = Numbering.of(self._document, "traffic", key, own=plan)
        network, under = on_spectrum(self._names.network, numbering.stated), numbering.under
        if under.get("modes", own := self._document.equipment.modes) != own:
            entries = mode_entries(under["modes"], self._options, self._library)
            network = replace(network, modes=modes_of(entries))
        stated = Transceivers(network, under.get("line_rate_gbps", self._table.line_rate_gbps))
        return PinReader(
            rows, numbering, self._tuner_on(stated), self._tuner, self._tuner_on, self._mistakes
        )

    def _rates(self, trace: Trace | None) -> tuple[Rate, ...]:
        """Return the rates of requests, and note each that no mode carries."""
        table, mistakes = self._table, self._mistakes
        rates = tuple(Rate(entry.gbps, entry.weight) for entry in table.rates if entry.weight)
        if table.rates and not rates:
            mistakes.add("traffic.rates", "no rate has a weight above 0. Give at least one.")
        asked = {("rates", i, "gbps"): r.gbps for i, r in enumerate(table.rates) if r.weight}
        checks: list[tuple[tuple[str | int, ...], float]] = list(asked.items())
        if trace is not None and trace.gbps is not None:
            if rates:
                mistakes.warn("traffic.rates has no effect, since the trace gives each its rate.")
            if (count := len(np.unique(trace.gbps))) > limits.MAX_RATES:
                limit = f"the limit is {limits.MAX_RATES:,}. Round them."
                mistakes.add("traffic.trace", f"it has {count:,} different rates; {limit}")
            checks.append((("trace",), float(trace.gbps.max())))
        elif not rates and (trace or table.erlangs or table.arrivals_per_day):
            checks.append((("line_rate_gbps",), table.line_rate_gbps))
        for path, gbps in checks:
            with mistakes.within(Place(path=("traffic", *path))):
                self._tuner.check_rate(gbps)
        return rates

    def _warn_of_idle_sites(self, matrix: Matrix) -> None:
        names = self._names.network.site_names
        if idle := np.setdiff1d(range(len(names)), [matrix.a, matrix.z]).tolist():
            self._mistakes.warn(
                "The matrix leaves out these sites, so no request starts or ends there: "
                f"{some(names[site] for site in idle)}."
            )

    def _erlangs(self) -> float:
        table = self._table
        given = [
            k for k in ("erlangs", "arrivals_per_day", "trace") if getattr(table, k) is not None
        ]
        if len(given) > 1:
            self._mistakes.add("traffic", f"give only one of {' and '.join(given)}.")
        erlangs = table.erlangs or (table.arrivals_per_day or 0.0) * table.holding
        if erlangs > limits.MAX_ERLANGS:
            self._mistakes.add(
                "traffic.arrivals_per_day",
                f"this makes {erlangs:,.0f} Erlang; the limit is {limits.MAX_ERLANGS:,}.",
            )
        return erlangs

    def _rows(self, key: _Key) -> Rows | None:
        """The entries that a key lists or names; None where a file's own mistakes say why not."""
        source = getattr(self._table, key)
        if not isinstance(source, str):
            self.other_entries += len(source)
            return Rows.of_entries(source, "traffic", key)
        known = len(self._mistakes.found)
        if source == "network":
            contents, lack = self._topology, f'"network" needs a topology with {_CALLED[key]}'
        elif source in self._library:
            contents = self._library.contents(source, self._options, key)
            lack = f"the file holds no {_CALLED[key]}"
        else:
            hint = suggest(source, ["uniform", "gravity", "network"])
            raise InputError(f'"{source}" is neither a file nor a keyword. {hint}')
        kind = next((kind for kind in SERVES_AS[key] if getattr(contents, kind)), key)
        if rows := getattr(contents, kind) or None:
            self.sources[key] = contents
            self.used.add((rows.origin.file, kind))
        if rows is None and len(self._mistakes.found) == known:
            raise InputError(f"{lack}. List them here, or name a file that has them.")
        if rows and source != "network":
            self.other_entries += len(rows)
        return rows

    def _trace(self) -> Trace | None:
        if self._table.trace == []:
            raise InputError("list at least one request.")
        if self._table.trace is None or not (rows := self._rows("trace")):
            return None
        trace, self.start = read_trace(rows, self.start, self._table, self._names, self._mistakes)
        return trace

    def _matrix(self) -> Matrix | None:
        network = self._names.network
        if self._table.matrix in ("uniform", "gravity"):
            return gravity(network) if self._table.matrix == "gravity" else None
        if (rows := self._rows("matrix")) is None:
            return None
        known = len(self._mistakes.found)
        a, z, usable = self._names.ends(rows, self._mistakes)
        if not network.simplex:
            a, z = np.minimum(a, z), np.maximum(a, z)
        pairs, which = np.unique((a.astype(np.int64) << 32 | z)[usable], return_inverse=True)
        weights = np.bincount(which, self._weights(rows)[usable], len(pairs))
        pairs, weights = pairs[weights > 0], weights[weights > 0]
        if not len(pairs) and len(self._mistakes.found) == known:
            raise InputError("no pair has a weight above 0. Give at least one.")
        return Matrix((pairs >> 32).astype(np.int32), pairs.astype(np.int32), weights)

    def _weights(self, rows: Rows) -> np.ndarray:
        """Weights are on any scale, but rates with and without a unit must share one."""
        key = next((key for key in ("weight", "gbps", "count") if key in rows.columns), None)
        if key is None:
            return np.ones(len(rows))
        weights = rows.columns[key]
        if len({isinstance(weight, Gigabits) for weight in weights if weight}) > 1:
            weights = rates_of(rows, self._table, self._mistakes)
        return np.nan_to_num(np.array(weights, float))


def orders_in(file: str, options: FilesTable, library: Library) -> Contents:
    """Return the contents of a file of orders. Raise an InputError if it holds none."""
    known = len(library.mistakes.found)
    contents = library.contents(file, options, "services")
    if not contents.services and len(library.mistakes.found) == known:
        raise InputError("the file holds no rows of services.")
    return contents


def gravity(network: Network) -> Matrix:
    """A site's mass is its number of links, which is all that a topology says of its size."""
    pairs = Traffic().pairs(len(network.sites), network.simplex)
    mass = np.maximum(np.bincount(network.tails, minlength=len(network.sites)), 1).astype(float)
    return Matrix(pairs.a, pairs.z, mass[pairs.a] * mass[pairs.z])
