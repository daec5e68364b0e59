"""Figures, through Matplotlib (the `plot` extra)."""

from importlib.util import find_spec
from pathlib import Path

from .._model.errors import InputError, missing_extra


def check_plot_path(path: Path) -> None:
    if find_spec("matplotlib") is None:
        raise missing_extra("--plot", "Matplotlib", "plot")
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: end the plot's name in .png, .svg or .pdf")
