"""Pickling a scenario that other threads are using."""

import pickle


def pickled(value: object) -> bytes:
    """Another thread may fill a cached property midway. There are only so many, so start again."""
    while True:
        try:
            return pickle.dumps(value)
        except RuntimeError as error:
            if "changed size during iteration" not in str(error):
                raise
