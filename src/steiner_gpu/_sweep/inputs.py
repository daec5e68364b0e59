"""Finds the instances in files, folders and archives. Archives are read in memory and never unpacked."""

import hashlib
import io
import os
import tarfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from .._io.read import graph_sheets, parse
from .._io.reading import Reading
from .._io.source import check_expansion, decompress, read_bytes, source_from, stem_of
from .._model.errors import InputError
from .._model.instance import Instance

_ARCHIVES = (".tgz", ".tar", ".tar.gz", ".tar.bz2", ".tar.xz", ".zip")
_GRAPHS = (".stp", ".gr", ".txt", ".graphml")
_TABLES = (".csv", ".tsv", ".edges", ".edgelist", ".sif", ".xlsx", ".xls", ".ods")


@dataclass(frozen=True)
class Entry:
    name: str
    place: str
    load: Callable[[], Instance]  # may raise InputError


def find_entries(files: list[Any], reading: Reading) -> list[Entry]:
    suffixes = _GRAPHS + (_TABLES if reading.terminals is not None or reading.metric else ())
    entries: dict[str, Entry] = {}
    for position, file in enumerate(files, 1):
        if isinstance(file, Instance):
            name = file.name or f"instance-{position}"
            entries[str(position)] = Entry(name, f"{name}-{position}", partial(_itself, file))
        else:
            entries |= {os.path.abspath(entry.place): entry for entry in _expand(Path(file), reading, suffixes)}
    # Different files with one stem go by their paths.
    uses = Counter(entry.name for entry in entries.values())
    return [entry if uses[entry.name] == 1 else replace(entry, name=entry.place) for entry in entries.values()]


def _itself(instance: Instance) -> Instance:
    return instance


def _fail(message: str) -> Instance:
    raise InputError(message)


def _is_wanted(path: PurePosixPath | Path, suffixes: tuple[str, ...]) -> bool:
    name = path.name.lower()
    is_aside = name.startswith((".", "readme", "license", "optima")) or "__MACOSX" in path.parts
    return not is_aside and name.endswith(
        tuple(suffix + end for suffix in suffixes for end in ("", ".gz", ".bz2", ".xz"))
    )


def _expand(path: Path, reading: Reading, suffixes: tuple[str, ...]) -> list[Entry]:
    def load(place: str, data: bytes | None) -> Instance:
        return parse(
            source_from(place, read_bytes(path)[1] if data is None else data, reading.encoding, graph_sheets(reading)),
            reading,
        )

    if path.is_dir():
        inner = [file for file in sorted(path.rglob("*")) if file.is_file() and _is_wanted(file, suffixes + _ARCHIVES)]
        found = [entry for file in inner for entry in _expand(file, reading, suffixes)]
    elif path.name.lower().endswith(_ARCHIVES):
        try:
            members = sorted((f"{path}/{name}", data) for name, data in _members(path, suffixes))
        except InputError as error:
            return [Entry(path.name, str(path), partial(_fail, str(error)))]
        found = [Entry(stem_of(place), place, partial(load, place, data)) for place, data in members]
    else:
        return [Entry(stem_of(path.name), str(path), partial(load, str(path), None))]
    return found or [
        Entry(str(path), str(path), partial(_fail, f"{path} holds no file ending in {', '.join(suffixes)}"))
    ]


def _members(path: Path, suffixes: tuple[str, ...]) -> Iterator[tuple[str, bytes]]:
    name, data = read_bytes(path)
    try:
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(io.BytesIO(data)) as zipped:
                check_expansion(name, len(data), sum(item.file_size for item in zipped.infolist()))
                yield from (
                    (item, zipped.read(item)) for item in zipped.namelist() if _is_wanted(PurePosixPath(item), suffixes)
                )
            return
        with tarfile.open(fileobj=io.BytesIO(decompress(name, data)), mode="r:") as archive:
            check_expansion(name, len(data), sum(member.size for member in archive))
            for member in archive:
                if member.isfile() and _is_wanted(PurePosixPath(member.name), suffixes):
                    stream = archive.extractfile(member)
                    yield member.name, stream.read() if stream else b""
    except (tarfile.TarError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"{name}: cannot read the archive: {error}") from None


def fingerprint(instance: Instance) -> str:
    """Hash what decides a run's result. Stores keep it, so it must never change."""
    digest = hashlib.sha256()
    labels = instance.labels if isinstance(instance.labels, range) else [str(label) for label in instance.labels]
    digest.update(ascii((labels, instance.root_index)).encode())
    arrays = [instance.tails, instance.heads, instance.costs, instance.terminal_indices, instance.vertex_costs]
    for array in [*arrays, instance.coordinates if instance.is_point_set else None]:
        digest.update(
            b"-"
            if array is None
            else f"{array.dtype.kind}{array.size}".encode() + np.ascontiguousarray(array).tobytes()
        )
    return digest.hexdigest()
