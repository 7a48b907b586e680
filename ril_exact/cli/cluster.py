"""A Dask cluster as joblib's backend, for the length of one command."""

from collections.abc import Iterator
from contextlib import contextmanager

from .._support.messages import note
from ..errors import InputError, RilExactError


@contextmanager
def on_cluster(address: str) -> Iterator[None]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('--scheduler needs Dask. Run: pip install "dask[distributed]"') from None
    from joblib import parallel_config

    try:
        client = Client(address)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from None
    with client:
        if not client.nthreads():
            note(f"Waiting for a worker to join {address}.")
            client.wait_for_workers(1)
        try:
            with parallel_config(backend="dask", client=client):
                yield
        except KilledWorker:
            raise RilExactError(
                "One chromosome kept ending its Dask workers. Give them more memory."
            ) from None
