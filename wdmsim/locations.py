"""Where wdmsim keeps its own files, and the user's."""

import os
from pathlib import Path

from platformdirs import user_data_path

PACKAGE = Path(__file__).resolve().parent


def home() -> Path:
    """The folder for caches and saved work: `$WDMSIM_HOME`, or the user's data folder."""
    chosen = os.environ.get("WDMSIM_HOME")
    return Path(chosen).expanduser() if chosen else user_data_path("wdmsim", appauthor=False)


def app_folder() -> Path:
    """The folder that holds app.py, pages/ and scenarios/, in a wheel or in a checkout."""
    bundled = PACKAGE / "_app"
    return bundled if (bundled / "app.py").is_file() else PACKAGE.parent
