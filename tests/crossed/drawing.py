"""Small scenarios that mix every feature, each drawn from one seed."""

import random
from datetime import date, timedelta

SITES = "ABCDEF"
START = date(2027, 1, 1)
MODES = [
    {"name": "100G", "gbps": 100, "ghz": 50, "gbd": 30, "osnr_db": 15, "cost": 4, "watts": 18},
    {"name": "400G", "gbps": 400, "ghz": 75, "gbd": 60, "osnr_db": 20, "cost": 9, "watts": 23},
    {"name": "400ZR", "gbps": 400, "ghz": 75, "reach_km": 450, "cost": 6},
    {"name": "800G", "gbps": 800, "ghz": 150, "max_dispersion_ps_per_nm": 13_000, "cost": 15},
]


class Dice(random.Random):
    def chance(self, share):
        return self.random() < share

    def some(self, **shares_and_values):
        """Keep each key with its own chance."""
        return {k: value for k, (share, value) in shares_and_values.items() if self.chance(share)}


def draw_scenario(seed):
    dice = Dice(seed)
    network, equipment = _network(dice), {}
    if dice.chance(0.7 if "bands" in network else 0.25):
        equipment = {"modes": dice.sample(MODES, dice.randint(2, 4))}
    is_flexible = "bands" in network or equipment
    services = [_service(dice, f"S{n}", network, is_flexible) for n in range(dice.randint(3, 9))]
    link, cut_at = dice.choice(network["links"]), dice.randint(5, 200)
    cut = [
        {"at": at, what: [link["a"], link["z"]]} for at, what in [(cut_at, "cut"), (300, "repair")]
    ]
    return {
        "name": f"Drawn {seed}",
        "network": network,
        "equipment": equipment,
        "traffic": {"services": services, "line_rate_gbps": dice.choice([100, 400])}
        | dice.some(
            growth=(0.7, 0.4), erlangs=(0.4, 4), rates=(0.5 * bool(is_flexible), [100, 400])
        ),
        "policy": {"k": dice.randint(2, 4)}
        | dice.some(restoration=(0.4, "reroute"), site_disjoint=(0.2, True)),
        "engine": {"every": 60}
        | dice.some(actions=(0.6, dice.sample(["repack", "retune", "size", "expand"], 2))),
        "build": {"pair_fixed": 20, "pair_per_km": 0.1, "band_fixed": 15, "transponder": 3}
        | {"lead_time": dice.choice([0, 90])}
        | dice.some(
            discount_rate=(0.5, 0.08),
            price_erosion=(0.3, 0.1),
            lease_per_km_year=(0.3, 0.02),
            budget=(0.15, {"2027": 120}),
        ),
        "failures": dice.some(cuts_per_1000_km_year=(0.5, 2)),
        "run": {"start": START, "duration": 365, "seed": seed}
        | dice.some(play_services=(0.6, True)),
        "events": cut * dice.chance(0.5),
    }


def _network(dice):
    ring = list(zip(SITES, SITES[1:] + SITES[0], strict=True))
    chords = dice.sample([("A", "C"), ("A", "D"), ("B", "E"), ("C", "F"), ("B", "D")], 3)
    spectrum = {"wavelengths": dice.randint(3, 6)}
    if dice.chance(0.65):
        spectrum = {"bands": [{"name": "C", "first_thz": 191.325, "slots": dice.choice([24, 40])}]}
        spectrum["bands"] += [{"name": "L", "first_thz": 186.05, "slots": 28}] * dice.chance(0.6)
        spectrum |= dice.some(guard_slots=(0.2, 1))
    links = [
        {"a": a, "z": z, "km": dice.choice([150, 300, 420, 600]) + index}
        | dice.some(
            fibers=(0.2, 2),
            dark_pairs=(0.35, dice.randint(0, 2)),
            ducts=(0.2, [dice.choice(["north", "south"])]),
            reserved=(0.1, [2]),
            bands=(0.5 * (len(spectrum.get("bands", ())) > 1), ["C"]),
        )
        for index, (a, z) in enumerate(ring + chords)
    ]
    if dice.chance(0.3):
        links[-1] |= {"candidate": True, "build_cost": 40}
        links[-1].pop("fibers", None)
    some = dice.chance(0.6)
    sites = [
        {"name": name} | dice.some(regenerators=(0.5 * some, dice.choice([1, 4, "any"])))
        for name in SITES
    ]
    return {"sites": sites, "links": links, **spectrum} | dice.some(reach_km=(0.3, 900))


def _service(dice, name, network, is_flexible):
    a, z, via, avoid = dice.sample(SITES, 4)
    size = dice.choice(
        [
            {"count": dice.randint(1, 2)},
            {"gbps": dice.choice([100, 300, 800])},
            {"client_gbps": dice.choice([10, 100]), "count": dice.randint(1, 12)},
            {"circuit_gbps": 400} if is_flexible else {},
        ]
    )
    start = START + timedelta(dice.randint(-100, 330))
    return {"name": name, "a": a, "z": z, **size} | dice.some(
        protection=(0.4, dice.choice(["1+1", "restored"])),
        priority=(0.2, 1),
        via=(0.1, [via]),
        avoid=(0.15, [avoid]),
        max_latency_ms=(0.2, dice.choice([7, 9])),
        min_availability=(0.2, 0.9999),
        start=(0.25, start),
        end=(0.2, start + timedelta(dice.randint(110, 300))),
        growth=(0.1, 1.0),
    )
