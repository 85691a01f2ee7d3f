"""What `wdmsim path` finds."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.network import LATENCY_MS_PER_KM
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.budgets import Budgets
from wdmsim.optics.verdicts import Verdicts
from wdmsim.studies.path import wording

if TYPE_CHECKING:
    import pandas as pd

Entry = dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class PathStudy:
    """The candidate routes between two sites, and how each mode fares on each."""

    scenario: Scenario
    a: int
    z: int
    candidates: Routes
    budgets: Budgets
    verdicts: Verdicts
    fewest: np.ndarray  # [site, mode]: the regenerators on the way there from `a`; inf if too far

    def __repr__(self) -> str:
        return f"<PathStudy: {self.answer}>"

    @property
    def answer(self) -> str:
        return wording.answer(self.scenario, self._ends, self._routes)

    @property
    def routes(self) -> "pd.DataFrame":
        """A row for each candidate, with its GSNR in each band."""
        import pandas as pd

        gsnr = {f"gsnr_db_{band.name}": band.name for band in self.budgets.bands}
        rows = [
            [
                " – ".join(r["route"]),
                r["km"],
                r["latency_ms"],
                *map(r["gsnr_db"].get, gsnr.values()),
            ]
            for r in self._routes
        ]
        return pd.DataFrame(rows, columns=["route", "km", "latency_ms", *gsnr])

    @property
    def modes(self) -> "pd.DataFrame":
        """A row for each mode that works on a candidate, in each band. Candidates count from 1."""
        import pandas as pd

        rows = [
            mode | {"candidate": number, "regenerators": ", ".join(mode["regenerators"])}
            for number, route in enumerate(self._routes, start=1)
            for mode in route["modes"]
        ]
        columns = ["candidate", "name", "gbps", "band", "margin_db", "regenerators", "cost"]
        return pd.DataFrame(rows, columns=columns)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim path`."""
        links = [self._link(link) for link in dict.fromkeys((self.candidates.arcs >> 1).tolist())]
        return {
            "scenario": self.scenario.name,
            "a": self._ends[0],
            "z": self._ends[1],
            "answer": self.answer,
            "routes": self._routes,
            "links": links,
            "modes": list(self._modes()),
            "notes": list(wording.notes(self.scenario)),
            "warnings": [*self.scenario.warnings, *wording.caveats(self.scenario, links)],
        }

    @property
    def _ends(self) -> tuple[str, str]:
        names = self.scenario.network.site_names
        return names[self.a], names[self.z]

    @cached_property
    def _routes(self) -> list[Entry]:
        return [self._route(index, arcs) for index, arcs in enumerate(self.candidates)]

    def _route(self, index: int, arcs: np.ndarray) -> Entry:
        network, budgets, links = self.scenario.network, self.budgets, arcs >> 1
        sites, km = network.sites_along(arcs), network.km[links].sum()
        noise = np.vstack([np.zeros(len(budgets.bands)), budgets.noise[links]]).cumsum(axis=0)
        lit = {b.name: i for i, b in enumerate(budgets.bands) if np.isfinite(noise[-1, i])}
        along = {
            name: [*map(_rounded, budgets.gsnr_db(noise[:, band]))] for name, band in lit.items()
        }
        working, failing = [], []
        for name, band in lit.items():
            for mode, own in enumerate(budgets.modes):
                entry, cell = (
                    {"name": own.name, "gbps": own.gbps, "band": name},
                    (index, band, mode),
                )
                if not self.verdicts.works[cell]:
                    failing.append(entry | self._shortfall(links, band, mode))
                    continue
                stops = [sites[hop] for hop in np.flatnonzero(self.verdicts.regenerated[cell])]
                price = self.scenario.end_cost(own)
                entry["margin_db"] = _rounded(self.verdicts.margin_db[cell])
                entry |= {"regenerators": stops, "cost": round(2 * (1 + len(stops)) * price, 6)}
                working.append(entry)
        return {
            "route": sites,
            "links": links.tolist(),
            "km": _rounded(km),
            "latency_ms": _rounded(km * LATENCY_MS_PER_KM, 6),
            "dispersion_ps_per_nm": _rounded(budgets.dispersion[links].sum() + 0 * km, 1),
            "gsnr_db": {name: figures[-1] for name, figures in along.items()},
            "gsnr_db_by_site": along,
            "modes": working,
            "failing": failing,
        }

    def _shortfall(self, links: np.ndarray, band: int, mode: int) -> Entry:
        """Return what a mode lacks from end to end, with no regenerator."""
        budgets, noise = self.budgets, self.budgets.noise[links, band].sum()
        over = {
            "width": not budgets.fits_band[band, mode],
            "reach": budgets.cm[links].sum() > budgets.max_cm[mode],
            "osnr": noise > budgets.max_noise[mode],
            "dispersion": budgets.dispersion[links].sum() > budgets.max_dispersion[mode],
        }
        limits = [limit for limit, passed in over.items() if passed]
        return {"limits": limits, "margin_db": _rounded(budgets.margin_db(noise)[mode])}

    def _link(self, index: int) -> Entry:
        line, network = self.budgets.lines[index], self.scenario.network
        bands = zip(self.budgets.bands, line.gsnr_db, strict=True)
        return {
            "link": network.link_labels[index],
            "km": line.link.km,
            "fibers": line.link.fibers,
            "basis": str(line.basis),
            "spans_km": [_rounded(span.km) for span in line.spans],
            "span_loss_db": [_rounded(span.loss_db) for span in line.spans],
            "launch_dbm": list(map(_rounded, line.launch_dbm)),
            "gsnr_db": {band.name: _rounded(db) for band, db in bands if np.isfinite(db)},
        }

    def _modes(self) -> Iterator[Entry]:
        """Yield each mode, with the GSNR that it needs and the sites that it reaches from `a`."""
        names, budgets = np.array(self.scenario.network.site_names), self.budgets
        for index, (mode, fewest) in enumerate(zip(budgets.modes, self.fewest.T, strict=True)):
            budget = budgets.max_noise[index]
            limited = mode.osnr_db is not None and budget >= 0
            yield {
                "name": mode.name,
                "gbps": mode.gbps,
                "least_gsnr_db": _rounded(budgets.gsnr_db(budget)) if limited else None,
                "reaches": names[fewest == 0].tolist(),
                "reaches_regenerated": names[np.isfinite(fewest) & (fewest > 0)].tolist(),
            }


def _rounded(value: Any, decimals: int = 3) -> float | None:
    return round(float(value), decimals) if np.isfinite(value) else None
