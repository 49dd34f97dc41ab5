"""Where the dashboard scripts and the bundled cases are, in a checkout or an install."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
_INSTALLED = _PACKAGE / "_bundled"

APP_FOLDER = _INSTALLED if _INSTALLED.is_dir() else _PACKAGE.parent
DATA_FOLDER = APP_FOLDER / "data"
