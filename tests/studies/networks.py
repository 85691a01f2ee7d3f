"""Small scenarios for the simulated studies, and Erlang's B formula by its recursion."""

import wdmsim


def erlang_b(erlangs, channels):
    blocking = 1.0
    for count in range(1, channels + 1):
        blocking = erlangs * blocking / (count + erlangs * blocking)
    return blocking


def scenario(links, wavelengths, erlangs, requests=10_000, **settings):
    """scenario({"AB": {"cost": 2}, "BC": {}}, 4, 10, run__seed=3)."""
    entries = [{"a": a, "z": z, "km": 100, **keys} for (a, z), keys in links.items()]
    document = {
        "network": {"links": entries, "wavelengths": wavelengths},
        "traffic": {"erlangs": erlangs},
        "run": {"requests": requests},
    }
    return wdmsim.load(document, {key.replace("__", "."): v for key, v in settings.items()})


def one_link(wavelengths, erlangs, requests=10_000, **settings):
    return scenario({"AB": {}}, wavelengths, erlangs, requests, **settings)


def ring(wavelengths=4, erlangs=10, requests=3_000, **settings):
    links = {ends: {} for ends in ("AB", "BC", "CD", "DA")}
    return scenario(links, wavelengths, erlangs, requests, **settings)
