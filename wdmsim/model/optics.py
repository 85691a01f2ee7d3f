"""The line system: fiber, amplifiers and ROADMs, for the whole network and link by link."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, PlainValidator, TypeAdapter, ValidationError

from wdmsim.model import limits
from wdmsim.model.fields import Number, ScenarioTable, clean, fold

REFERENCE_NM = 1550.0  # at which a fiber's dispersion and nonlinearity are stated
NM_THZ = 299_792.458  # a wavelength times its frequency
L_BELOW_THZ = 191.0
USUAL_NOISE_FIGURES_DB = {"C": 5.5, "L": 6.0}

_FINITE = TypeAdapter(Number)
_FORMS: dict[type, str] = {
    tuple: "a list with one for each span",
    dict: "one a band, as { C = 5.5, L = 6 }",
}


def _band(name: object) -> str:
    name = clean(str(name))
    return name.upper() if name.upper() in USUAL_NOISE_FIGURES_DB else name


def _figures(*shapes: type) -> PlainValidator:
    """Return a check for one number, or for a list of them by span, or a table by band."""

    def check(value: Any) -> Any:
        try:
            if isinstance(value, list | tuple) and tuple in shapes:
                if 0 < len(value) <= limits.MAX_SPANS:
                    numbers = tuple(map(_FINITE.validate_python, value))
                    return numbers if numbers[1:] else numbers[0]
            elif isinstance(value, dict) and dict in shapes and value:
                return {_band(k): _FINITE.validate_python(v) for k, v in value.items()}
            return _FINITE.validate_python(value)
        except ValidationError:
            raise ValueError(
                ", or ".join(["should be a number", *(_FORMS[shape] for shape in shapes)])
            ) from None

    return PlainValidator(check, json_schema_input_type=Any)


Figures = float | tuple[float, ...] | dict[str, float]
BySpan = Annotated[Any, _figures(tuple)]
ByBand = Annotated[Any, _figures(dict)]
BySpanOrBand = Annotated[Any, _figures(tuple, dict)]
Osnr = Annotated[Number, Field(ge=0, le=1_000)]  # in 0.1 nm


class Optics(ScenarioTable):
    """What holds on every link that does not say otherwise.

    The keys that a link may state too have their limits checked in `formats.optics`.
    """

    max_span_km: Number = 100.0
    loss_db_per_km: Number = 0.2
    dispersion_ps_per_nm_km: Number = 16.7
    dispersion_slope_ps_per_nm2_km: Number | None = None
    gamma_per_w_km: Number = 1.27
    connector_in_db: Number = 0.5
    connector_out_db: Number = 0.5
    noise_figure_db: ByBand = Field(default_factory=USUAL_NOISE_FIGURES_DB.copy)
    symbol_rate_gbd: Annotated[Number, Field(ge=1, le=1_000)] = 64.0  # of the comb
    spacing_ghz: Annotated[Number, Field(ge=12.5, le=2_000)] = 75.0
    launch_dbm: Number | None = None  # a channel of the comb; None: the best for each span
    roadm_output_dbm: Number = -18.2
    add_drop_osnr_db: Osnr = 38.0
    transmitter_osnr_db: Osnr = 38.0
    margin_db: Annotated[Number, Field(ge=0, le=30)] = 2.0

    def changed(self) -> dict[str, Any]:
        """Return the keys whose values are not the defaults."""
        usual = Optics()
        return {key: value for key, value in self if value != getattr(usual, key)}


class LinkOptics(ScenarioTable):
    """What one link states of its own line. Spans are listed from its `a` end."""

    spans_km: BySpan = None
    gsnr_db: ByBand = None  # measured, in the symbol rate; it stands for all the link's noise
    max_span_km: Number | None = None
    loss_db_per_km: BySpan = None
    dispersion_ps_per_nm_km: BySpan = None
    dispersion_slope_ps_per_nm2_km: BySpan = None
    gamma_per_w_km: BySpan = None
    connector_in_db: BySpan = None
    connector_out_db: BySpan = None
    noise_figure_db: BySpanOrBand = None  # by span: of the amplifier that ends each
    booster_noise_figure_db: ByBand = None
    launch_dbm: BySpan = None
    roadm_output_dbm: Number | None = None

    def given(self) -> dict[str, Any]:
        """Return the keys of the line that have a value."""
        own = vars(self)
        return {key: own[key] for key in LINE_KEYS if own.get(key) is not None}


LINE_KEYS = tuple(LinkOptics.model_fields)


def numbers_in(figures: Figures) -> tuple[float, ...]:
    """Return the one number, or each span's or band's."""
    if isinstance(figures, dict):
        return tuple(figures.values())
    return figures if isinstance(figures, tuple) else (figures,)


def of_band(figures: float | Mapping[str, float] | None, band: str) -> float | None:
    """Return the one number, or the band's own if the table has it."""
    if not isinstance(figures, Mapping):
        return figures
    return next((value for name, value in figures.items() if fold(name) == fold(band)), None)


def band_by_frequency(thz: float) -> str:
    return "L" if thz < L_BELOW_THZ else "C"
