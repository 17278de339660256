"""From a new process to a first result, with and without compiled kernels on disk."""

import tempfile
from collections.abc import Iterator

from benchmarks.measure import Row, in_new_process

WINE = "from sklearn.datasets import load_wine; X = load_wine().data; "
OURS = WINE + "from lsfo_core import LSFO; LSFO(3).fit(X)"
STRICT = WINE + "from lsfo_core import StrictLSFO; StrictLSFO(3, centers='free').fit(X)"
PEER = WINE + "from sklearn.cluster import KMeans; KMeans(3, n_init=10).fit(X)"


def run() -> Iterator[Row]:
    """Yield the rows of this part."""
    ours = min(in_new_process("-m", "lsfo_app.cli", "--help")[0] for _ in range(3))
    peer = min(in_new_process("-c", "import sklearn.cluster")[0] for _ in range(3))
    yield Row("lsfo --help", ours, "import sklearn.cluster", peer, target=0.3)
    peer, _ = in_new_process("-c", PEER)
    with tempfile.TemporaryDirectory() as cache:
        for work in ("First start ever (compiles)", "Later starts"):
            seconds, peak = in_new_process("-c", OURS, NUMBA_CACHE_DIR=cache)
            yield Row(f"{work}: import, fit Wine", seconds, "KMeans", peer, note=f"{peak:.0f} MB")
        seconds, _ = in_new_process("-c", STRICT, NUMBA_CACHE_DIR=cache)
        yield Row("Then the first strict fit, free centres (compiles)", seconds, "KMeans", peer)
