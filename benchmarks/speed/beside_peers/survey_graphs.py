"""The default method on the survey's graphs."""

from itertools import product

from benchmarks.speed.beside_peers.cover_methods import CDLIB_SLPA, DEFAULT
from benchmarks.speed.beside_peers.table import compare


def survey_graphs():
    for sizes, share, memberships in product(("small", "big"), (10, 50), (2, 4, 6, 8)):
        yield f"lfr/survey-{sizes}-on{share}-om{memberships}", DEFAULT, CDLIB_SLPA


if __name__ == "__main__":
    compare(__doc__, survey_graphs)
