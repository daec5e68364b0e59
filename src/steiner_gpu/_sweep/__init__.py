"""Many runs on many instances, stored as they finish."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from .._model.errors import warn

PathLike = str | os.PathLike[str]


def sweep(
    files: PathLike | Iterable[Any],
    out: PathLike,
    *,
    runs: int = 1,
    optima: PathLike | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> list[dict[str, Any]]:
    """Run every combination of settings `runs` times on each instance, and return all the rows of the store.

    Runs that `out` already holds are not repeated. An instance that fails is reported with a `SteinerWarning`.

    Args:
        files: Files, folders, archives or `Instance` objects.
        out: The SQLite file.
        optima: A CSV of instance names and known optima. With `target="optimum"`, runs stop on reaching them.
        workers: How many local processes to use; one per GPU on `cuda`.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called with the runs done and the runs in all.
        options: `solve`'s search keywords, each a value or a list of values, and `read`'s keywords.
    """
    from .runner import run_sweep
    from .spec import Spec
    from .store import read_rows

    spec = Spec.from_keywords(files, runs=runs, optima=optima, workers=workers, scheduler=scheduler, **options)
    run_sweep(spec, out, progress, on_failure=warn)
    return read_rows(out)
