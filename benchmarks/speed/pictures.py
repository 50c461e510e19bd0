"""The time that layouts, pictures, tables and the page take, beside the default method's."""

import io
import re
import tempfile
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

import nx_linkcomm as lc
from benchmarks.harness import load, print_table, run_study, time_call

NETWORKS = "real/facebook_combined", "real/pgp", "real/as-22july06", "generated-25000"


def picture(draw, G, communities):
    draw(G, communities, ax=Figure().add_subplot()).figure.savefig(io.BytesIO())


def rows(options, page):
    steps = {
        "community_layout": lc.community_layout,
        "draw_overlapping_communities": partial(picture, lc.draw_overlapping_communities),
        "draw_community_graph": partial(picture, lc.draw_community_graph),
        "node_table": lc.node_table,
        "write_html": partial(lc.write_html, path=page),
    }
    small = load(None, "generated-1000")
    for step in steps.values():  # Loads the libraries and the compiled code.
        step(small, lc.overlapping_communities(small, seed=1))
    for name in ["generated-2000"] if options.quick else NETWORKS:
        if re.search(options.only, name):
            G = load(options.data, name)
            default, _, communities = time_call(partial(lc.overlapping_communities, G, seed=1))
            for title, step in steps.items():
                seconds = time_call(partial(step, G, communities))[0]
                megabytes = f"{page.stat().st_size / 1e6:.1f}" if title == "write_html" else ""
                yield name, title, seconds, seconds / default, megabytes


def pictures(options):
    columns = ["Network", "Function", "Seconds", "Times the default method's", "File, MB"]
    with tempfile.TemporaryDirectory() as folder:
        print_table("Showing a result", columns, rows(options, Path(folder, "page.html")))


if __name__ == "__main__":
    run_study(__doc__, pictures)
