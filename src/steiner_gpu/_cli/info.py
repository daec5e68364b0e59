"""steiner-gpu info"""

import json
import platform
from importlib import metadata

import click

from .. import _backends
from .._model.errors import BackendUnavailableError
from .._model.limits import usable_cores
from .._version import VERSION


@click.command("info")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(as_json: bool) -> None:
    """Show versions, each backend, and why one is unavailable."""
    versions = {"steiner-gpu": VERSION, "python": platform.python_version()}
    for package in ("numpy", "scipy", "matplotlib", "networkx", "distributed"):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            versions[package] = "not installed"
    backends = {}
    for name in _backends.NAMES:
        try:
            backends[name] = {"available": True, "detail": _backends.load(name).describe()}
        except BackendUnavailableError as error:
            backends[name] = {
                "available": False,
                "detail": str(error).removeprefix(f"the {name} backend is unavailable: "),
            }
    if as_json:
        click.echo(json.dumps({"versions": versions, "cores": usable_cores(), "backends": backends}))
        return
    for name, version in versions.items():
        click.echo(f"{name:13}{version}")
    click.echo(f"{'cores':13}{usable_cores()}\n\nbackends")
    for name, state in backends.items():
        click.echo(f"  {name:11}{'available' if state['available'] else 'unavailable'}: {state['detail']}")
