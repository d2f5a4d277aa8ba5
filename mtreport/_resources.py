"""Find the folders that ship beside the code, installed or in a checkout."""

from pathlib import Path
from typing import Literal


def resource_folder(name: Literal["templates", "r_compat", "examples"]) -> Path:
    """Return the folder: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_data" / name
    return installed if installed.is_dir() else package.parent / name
