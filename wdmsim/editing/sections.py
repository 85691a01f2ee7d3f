"""The parts in which a scenario is edited, with the words for each of its settings."""

import re
from dataclasses import dataclass

from wdmsim.editing.checking import STRAY, Flaw
from wdmsim.editing.edits import OWN_MATRIX, Edits
from wdmsim.editing.fields import Field
from wdmsim.editing.rows import (
    BANDS,
    EVENTS,
    GROWTH,
    LINKS,
    MATRIX,
    MODES,
    RATES,
    SERVICES,
    SITES,
    TRACE,
    Kind,
)
from wdmsim.engine.registry import all_algorithms
from wdmsim.state import ROUTING_RULES, WAVELENGTH_RULES


@dataclass(frozen=True)
class Section:
    title: str
    fields: tuple[Field, ...] = ()
    tables: tuple[Kind, ...] = ()


def _choice(key: str, label: str, tooltip: str, words: dict[str, str], rare: bool = False) -> Field:
    return Field(key, label, tooltip, "choice", options=lambda: words, rare=rare)


def _spelt_out(*names: str) -> dict[str, str]:
    return {name: name.replace("-", " ").capitalize() for name in names}


# fmt: off
_LINKS = (
    Field("network.fibers", "Lit pairs where a link states none",
          "Fitting gives each such link enough pairs for today's services and load.", "choice",
          options=lambda: {1: "1", 2: "2", 3: "3", 4: "4", "fit": "Fit to today's traffic"},
          rare=True),
)
_SERVICES = (
    Field("traffic.line_rate_gbps", "Line rate (Gb/s)",
          "What one lightpath carries. It turns a service's Gb/s into lightpaths.", rare=True),
)
_TRAFFIC = (
    Field("traffic.erlangs", "Load (Erlang)",
          "The mean number of circuits that would be up, beside the services, if no request were "
          "rejected.", empty="No requests", replaces="traffic.arrivals_per_day"),
    Field("traffic.holding", "Holding time",
          "How long a circuit stays, on average: 6 h, 30 d or 2 y.", "duration"),
    Field("traffic.growth", "Growth (% a year)", "How fast the load grows.", "percent"),
    _choice("traffic.matrix", "Requests divide",
            "Which pairs of sites ask for circuits. By gravity, a site with more links has more "
            "traffic.",
            {"uniform": "Evenly", "gravity": "By gravity", OWN_MATRIX: "By the matrix"}),
    _choice("traffic.holding_distribution", "Spread of holding times",
            "Lognormal and Pareto times have a few circuits that stay very long.",
            _spelt_out("exponential", "fixed", "lognormal", "pareto"), rare=True),
    Field("traffic.arrivals_per_day", "Requests a day", "Another way to state the load.",
          empty="From the load", rare=True, replaces="traffic.erlangs"),
)
_CHANNELS = (
    Field("network.wavelengths", "Channels a fiber",
          "40 at 100 GHz, 64 at 75 GHz, and 80 or 96 at 50 GHz are usual.", banded=False),
    Field("network.slot_ghz", "Slot width (GHz)",
          "12.5 is usual. 50 gives fixed channels over several bands.", banded=True),
    Field("network.guard_slots", "Guard slots", "Added to each lightpath.", banded=True),
    Field("network.reach_km", "Reach (km)", "No lightpath may be longer.", empty="No limit"),
    Field("network.reserved", "Reserved channels",
          "Channels or slots that nothing may use on any link, such as 1, 2, 37-40.",
          "channels", "None"),
    _choice("network.lightpaths", "Lightpaths",
            "A duplex lightpath holds its channel in both directions, a simplex one in one.",
            _spelt_out("duplex", "simplex")),
    Field("network.grid.first_thz", "First channel (THz)", "The frequency of channel 1.",
          empty="The usual plan", rare=True, banded=False),
    Field("network.grid.spacing_ghz", "Spacing (GHz)", "From one channel to the next.",
          empty="The usual plan", rare=True, banded=False),
    Field("network.reserved_thz", "Reserved spectrum (THz)",
          "Ranges that nothing may use on any link, such as 193.0-193.2. Every slot or channel "
          "that one touches is reserved.", "ranges", "None", rare=True),
)
_OPTICS = (
    Field("optics.margin_db", "System margin (dB)",
          "Kept above each mode's OSNR, for ageing, filters, polarization effects and ripple."),
    Field("network.regenerators", "Regenerators a site",
          "The most at a site that states none: a number, or any."),
    Field("optics.max_span_km", "Longest span (km)",
          "A link that states no spans is assumed to have equal ones, no longer than this."),
    Field("optics.loss_db_per_km", "Fiber loss (dB/km)", "On each link that states none."),
    Field("optics.noise_figure_db", "Noise figure (dB)",
          "Of every amplifier: one number, or one a band, as C=5.5; L=6.", "figures"),
    Field("optics.launch_dbm", "Launch power (dBm)", "Of one channel of the comb, into a span.",
          empty="The best for each span"),
    Field("optics.dispersion_ps_per_nm_km", "Dispersion (ps/nm/km)", "At 1550 nm.", rare=True),
    Field("optics.dispersion_slope_ps_per_nm2_km", "Dispersion slope (ps/nm²/km)",
          "0.058 is usual for standard fiber.", empty="None", rare=True),
    Field("optics.gamma_per_w_km", "Nonlinearity (1/W/km)", "The fiber's γ at 1550 nm.", rare=True),
    Field("optics.roadm_output_dbm", "ROADM output (dBm)",
          "Of one channel of the comb, into the booster.", rare=True),
    Field("optics.connector_in_db", "Connector in (dB)", "The loss before a span.", rare=True),
    Field("optics.connector_out_db", "Connector out (dB)", "The loss after a span.", rare=True),
    Field("optics.symbol_rate_gbd", "Comb's symbol rate (GBd)",
          "Noise is worked out with every lit band full of such channels.", rare=True),
    Field("optics.spacing_ghz", "Comb's spacing (GHz)", "From one such channel to the next.",
          rare=True),
    Field("optics.add_drop_osnr_db", "Add and drop OSNR (dB)", "Of both together, in 0.1 nm.",
          rare=True),
    Field("optics.transmitter_osnr_db", "Transmitter OSNR (dB)",
          "In 0.1 nm, for a mode that states none.", rare=True),
)
_POLICY = (
    _choice("policy.routing", "Route",
            "The first candidate with a free channel, the one with most room, (adaptive) the "
            "shortest of all routes with one, or (priced) the route and channel that cost later "
            "requests least.", _spelt_out(*ROUTING_RULES)),
    _choice("policy.wavelength", "Channel",
            "Which of the route's free channels a request takes. Priced routing takes the "
            "cheapest in place of the first.",
            _spelt_out(*WAVELENGTH_RULES)),
    Field("policy.k", "Candidate routes", "How many of the shortest routes a request may try."),
    _choice("policy.metric", "Shortest by", "The other measure breaks ties.",
            {"km": "Length", "hops": "Hops"}),
    Field("policy.rearrange", "Moves to admit a request",
          "How many live circuits may move to make room for one that would be rejected."),
)
_CUTS = (
    Field("traffic.protected_share", "Protected requests (%)",
          "The share of requests that ask for 1+1: two lightpaths that share no link and no duct.",
          "percent"),
    Field("policy.site_disjoint", "A protected pair shares",
          "What the two lightpaths of a 1+1 service or request must keep apart on.", "choice",
          options=lambda: {False: "No link or duct", True: "No link, duct or site"}),
    _choice("policy.restoration", "After a cut",
            "What becomes of a circuit that has no lightpath left.",
            {"none": "Drop it", "reroute": "Reroute it, by priority"}),
    Field("failures.cuts_per_1000_km_year", "Cuts per 1,000 km a year",
          "Links and ducts are cut at random, in proportion to their length. About 2 is usual."),
    Field("failures.repair_time", "Time to repair", "How long a random cut lasts.", "duration"),
)
_ENGINE = (
    Field("engine.actions", "On each call, the engine may",
          "With none, the network is left to the policy alone.", "choices",
          options=lambda: {
              "size": "Size: count the pairs that would carry all traffic",
              "repack": "Repack: move a few circuits to make room",
              "expand": "Expand: order fiber pairs ahead of the need",
              "retune": "Retune: choose every circuit's channel anew",
              "admit": "Admit: hold requests, and accept the best of them together",
          }),
    Field("engine.every", "Call every", "The time between two calls, such as 7 d.", "duration",
          "A tenth of the holding time"),
    Field("engine.max_moves", "Moves a call", "How many live circuits one call may move.",
          empty="No limit"),
    Field("engine.algorithm", "Algorithm",
          "A named one serves the actions whose problem it solves.", "choice", rare=True,
          options=lambda: {algorithm.name: algorithm.name for algorithm in all_algorithms()}),
)
_BUILD = (
    Field("build.lead_time", "Lead time", "From ordering a pair to lighting it.", "duration"),
    Field("build.order_at", "Order at (% full)",
          "A pair is ordered when the need, grown over the lead time, passes this share of the "
          "channels that are lit or on order.", "percent"),
    Field("build.pair_fixed", "Cost per pair", "On each link that states no cost of its own."),
    Field("build.pair_per_km", "Plus, per km", "Added to that cost for each km of the link."),
    Field("build.currency", "Currency", "Shown beside costs, such as EUR.", "text", "None"),
    Field("build.transponder", "Cost per transponder", "A duplex lightpath takes two.",
          rare=True),
    Field("build.channel_upgrade", "Cost of a channel upgrade",
          "Of moving one lit pair to more channels.", rare=True),
    Field("build.band_fixed", "Cost of lighting a band", "One more band, on one pair.", rare=True),
    Field("build.band_per_km", "Plus, per km of that pair",
          "Added to the cost of a band for each km of the link.", rare=True),
    Field("build.lease_per_km_year", "Lease per km a year", "Of one pair.", rare=True),
    Field("build.discount_rate", "Discount rate (% a year)",
          "What later spending is discounted by, for a plan's present value.", "percent",
          rare=True),
    Field("build.price_erosion", "Price erosion (% a year)", "How fast prices fall.", "percent",
          rare=True),
    Field("build.budget", "Budget by year",
          "The most to spend in each year, such as 2027=2,000,000; 2028=1,500,000.", "years",
          "No limit", rare=True),
)
_RUN = (
    Field("name", "Name", "What pages and reports call this scenario.", "text"),
    Field("run.start", "Start date", "The date of time 0, such as 2027-01-31.", "text", "Today"),
    Field("run.duration", "Run for", "Simulated time, such as 2 y.", "duration",
          "A number of requests", replaces="run.requests"),
    Field("run.requests", "Or, for so many requests", "Counted after the warm-up.",
          empty="100,000", replaces="run.duration"),
    Field("description", "Description", "Shown in the sidebar.", "text", rare=True),
    Field("run.seed", "Seed", "The same seed gives the same requests.", rare=True),
    Field("run.warmup", "Warm-up (requests)", "These fill the network before counting starts.",
          empty="Automatic", rare=True),
    Field("run.replications", "Replications",
          "Independent runs, for a tighter interval. The Live pages play the first.", rare=True),
    Field("run.play_services", "As a run goes on, services",
          "Dated orders and ceases always play.", "choice", rare=True,
          options=lambda: {False: "Follow their dates only", True: "Follow their dates, and grow"}),
    Field("run.paused_after", "Paused after (requests)",
          "A downloaded live run stops there, though requests wait or its trace goes on.",
          empty="Not paused", rare=True),
    _choice("run.stepping", "Stepping", "Both give the same results; strides are far faster.",
            {"stride": "In strides", "event": "Event by event"}, rare=True),
)
# fmt: on

OPENING = Section("Open")
SECTIONS = (
    Section("Sites", tables=(SITES,)),
    Section("Links", _LINKS, (LINKS,)),
    Section("Services", _SERVICES, (SERVICES,)),
    Section("Traffic", _TRAFFIC, (MATRIX, RATES, GROWTH, TRACE)),
    Section("Channels", _CHANNELS, (BANDS, MODES)),
    Section("Optics", _OPTICS),
    Section("Policy", _POLICY),
    Section("Cuts", _CUTS),
    Section("Engine", _ENGINE),
    Section("Build", _BUILD),
    Section("Run", _RUN),
    Section("Events", tables=(EVENTS,)),
)
FIELDS = {field.key: field for section in SECTIONS for field in section.fields}

_KEY_IN_MESSAGE = re.compile(r'"[^"]*"|\b[a-z]+\.[a-z_0-9]+\b')
_FILE_WORDS = {
    ", without quotes": "",
    "is required.": "fill this in.",
    "`count` or `gbps`": "Lightpaths or Gb/s",
    "Set traffic.demand_unit_gbps to": "After an upload, the Open tab asks for",
    "List it in equipment.modes": "List it under Channels, Modes",
    "List it in network.bands": "List it under Channels, Bands",
    "the first_thz and slots": "the lower edge and slots",
    "`wavelength` is": "its Channel is",
    "`protection_wavelength` is": "its Protection channel is",
    "list ranges of THz, as [[193.0, 193.2]]": "be ranges of THz, such as 193.0-193.2",
    "give `bands` or `wavelengths`, not both": "a grid with bands has none. Clear this",
    'set network.bands = ["C", "L"] and network.slot_ghz = 50': (
        "choose them as the Grid, with a slot width of 50"
    ),
    "`wdmsim path` and the Path page take": "the Path page takes",
    "in `wdmsim path` and on the": "on the",
    "Its dark_pairs": "Its Dark pairs",
    "or list equipment.modes": "or list faster ones under Channels, Modes",
    "its dark_pairs": "its Dark pairs",
    'set equipment.modes = "standard"': "choose the standard modes",
    "only one of erlangs and trace": "a load or a trace, not both",
    ", by one of: load, add_fiber, cut, repair": ": a load, a pair to light, a cut or a repair",
    "should list 2 items": "should be a link's name or its two ends",
}


def section_of(flaw: Flaw) -> Section:
    """Where to mend it. A mistake of the run as a whole is one of its traffic."""
    if flaw.key == STRAY:
        return OPENING
    for section in SECTIONS:
        if flaw.table in section.tables or (
            not flaw.table and FIELDS.get(flaw.key or "") in section.fields
        ):
            return section
    table = (flaw.key or "").partition(".")[0].capitalize()
    titled = {section.title: section for section in SECTIONS}
    return titled.get(table, titled["Traffic"])


def place_of(flaw: Flaw, edits: Edits) -> str:
    """For example "Links, row 3 (Bonn–Köln), Z end"."""
    if flaw.key == STRAY:
        return "In the file"
    if flaw.table is None:
        field = FIELDS.get(flaw.key or "")
        return section_of(flaw).title + (f", {field.label}" if field else "")
    parts = [flaw.table.title]
    if flaw.row is not None:
        keys = edits.tables[flaw.table][flaw.row].keys
        called = keys.get("name") or "–".join(str(keys[end]) for end in "az" if end in keys)
        parts.append(f"row {flaw.row + 1:,}" + (f" ({called})" if called else ""))
    if column := flaw.table.column(flaw.key):
        parts.append(column.title)
    return ", ".join(parts)


def message_of(flaw: Flaw) -> str:
    if flaw.key == STRAY:
        return flaw.message
    field = None if flaw.table else FIELDS.get(flaw.key or "")
    field = FIELDS["traffic.growth"] if (flaw.table, flaw.key) == (GROWTH, "growth") else field
    message = in_form_words(field.in_own_unit(flaw.message) if field else flaw.message)
    return message[:1].upper() + message[1:]


def in_form_words(message: str) -> str:
    """A reader's message, with the forms' labels in place of a scenario file's keys."""
    for theirs, ours in _FILE_WORDS.items():
        message = message.replace(theirs, ours)
    return _KEY_IN_MESSAGE.sub(
        lambda key: f"“{FIELDS[key[0]].label}”" if key[0] in FIELDS else key[0], message
    )
