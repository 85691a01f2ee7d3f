"""The modes of `modes = "standard"`: one vendor's coherent pluggables.

Rates, OSNR, dispersion and power are from Smartoptics' data sheets TQD013 (6.8), TQD032 (6.1) and
TD8010 (R6.2). The widths of the first three are our estimates. The costs are illustrative, in
units of one 400G OpenZR+ module.
"""

from wdmsim.model.modes import Mode

STANDARD = "standard"
ILLUSTRATIVE = "The standard catalogue's prices are illustrative: 1 is a 400G OpenZR+ module."

STANDARD_MODES = tuple(
    Mode(name, gbps, ghz, None, cost, watts, gbd, osnr_db, ps_per_nm, transmitter_db)
    for name, gbps, ghz, gbd, osnr_db, ps_per_nm, transmitter_db, watts, cost in (
        ("100G QPSK", 100.0, 50.0, 30.1, 11.5, 80_000.0, None, 18.0, 1.0),
        ("200G QPSK", 200.0, 75.0, 60.1, 14.8, 50_000.0, None, 21.9, 1.0),
        ("300G 8QAM", 300.0, 75.0, 60.1, 20.3, 50_000.0, None, 23.4, 1.0),
        ("400ZR", 400.0, 75.0, 59.8, 26.0, 2_400.0, 34.0, 17.9, 0.7),
        ("400G OpenZR+", 400.0, 75.0, 60.1, 23.4, 13_000.0, None, 23.1, 1.0),
        ("400G long haul", 400.0, 150.0, 118.2, 17.9, 58_000.0, 37.0, 25.0, 1.6),
        ("600G shaped", 600.0, 150.0, 118.7, 22.8, 29_000.0, 37.0, 28.0, 1.6),
        ("800ZR", 800.0, 150.0, 118.2, 26.4, 3_000.0, 37.0, 28.0, 1.6),
        ("800ZR+ shaped", 800.0, 150.0, 131.3, 25.0, 24_000.0, 37.0, 30.0, 1.6),
    )
)
