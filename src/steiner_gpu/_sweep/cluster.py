"""Jobs on an existing Dask cluster, which itself reruns those of a lost worker."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from .._model.errors import InputError, SteinerError, missing_extra
from .jobs import Failure, Job, execute_whole
from .store import Row

_CONNECT_SECONDS = 10


def connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise missing_extra("--scheduler", "Dask", "cluster") from None
    library: Any = distributed
    try:
        return library.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def slots(client: Any) -> int:
    return max(1, int(sum(client.nthreads().values())))


def run_on_cluster(jobs: Iterator[Job], client: Any) -> Iterator[list[Row] | Failure]:
    import distributed

    library: Any = distributed
    names: dict[Any, str] = {}
    while True:
        # A short queue keeps instances out of the scheduler's memory and follows a cluster that grows.
        for job in islice(jobs, max(0, 2 * slots(client) + 2 - len(names))):
            names[client.submit(execute_whole, job, pure=False)] = job.name
        if not names:
            return
        try:
            with client.as_current():
                finished = library.wait(list(names), return_when="FIRST_COMPLETED").done
        except Exception as error:  # Dask reports a lost scheduler through several types
            raise SteinerError(f"the cluster was lost ({error}); the same command resumes") from None
        for future in finished:
            name = names.pop(future)
            try:
                messages = future.result()
            except Exception as error:  # whatever went wrong on a remote worker
                messages = [Failure(name, SteinerError(f"it failed on the cluster: {error!r}"))]
            yield from messages
