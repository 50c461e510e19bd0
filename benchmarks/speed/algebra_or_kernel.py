"""Two steps of Meme-Link that could be masked products, beside the kernels that do them."""

from functools import partial

import networkx as nx
import numpy as np

from benchmarks.harness import MEME, SURVEY, in_own_process, load, print_table, run_study, time_call


def algebra_or_kernel(options):
    from nx_linkcomm.core import algebra, jaccard
    from nx_linkcomm.core.links import as_links
    from nx_linkcomm.links.meme_link import fitness, genotypes
    from nx_linkcomm.links.meme_link.landscape import landscape_of
    from nx_linkcomm.runtime.arrays import Rows, stacked

    def seconds(call):
        return min(time_call(call)[0] for _ in range(3))

    def scoring(links, size=200):
        """The kernel's time includes decoding. The product is handed decoded individuals."""
        landscape, count = landscape_of(links, 0.3), len(links)
        genes, everyone = np.empty((size, count), np.int32), np.arange(size)
        streams = np.random.default_rng(1).integers(0, 2**64, (size, 16), dtype=np.uint64)
        genotypes.draw_individuals(landscape, genes, everyone, streams)

        def by_kernel():
            batches = np.array_split(everyone, -(-size // fitness.SIDE_BY_SIDE))
            return np.concatenate([fitness.fitness_of(landscape, genes, rows) for rows in batches])

        ties = algebra.from_rows(landscape.neighbors, count)
        labels = np.column_stack([fitness.communities_of(individual) for individual in genes])
        columns = np.unique((labels + count * np.arange(size)).ravel(), return_inverse=True)[1]
        rows = Rows(size * np.arange(count + 1), columns, np.ones(len(columns)))
        members = algebra.from_rows(rows, int(columns.max()) + 1)

        def by_product():
            return algebra.column_sums(algebra.product(ties, members, mask=members.S))

        degrees = np.bincount(columns, np.repeat(landscape.degrees, size))
        densities = 2 * (by_product() - 0.7 * degrees) / np.bincount(columns)
        np.testing.assert_allclose(densities.sum(), by_kernel().sum())
        return seconds(by_kernel), seconds(by_product)

    def pairing(links):
        """The products stop at each pair's dot product, short of the kernel's similarities."""

        def by_product():
            profiles, count = jaccard.Profiles(links), links.node_count
            arcs = profiles.neighbors
            dots = algebra.from_rows(stacked([rows for _, rows in profiles.blocks()]), count)
            onward = algebra.product(algebra.indicator(arcs.columns, count), links.adjacency())
            own_ends = algebra.indicator(arcs.row_of_entries(), count)
            return algebra.to_rows(algebra.product(own_ends, dots, mask=onward.S))

        return seconds(partial(jaccard.jaccard_line_graph, links)), seconds(by_product)

    def rows(graph):
        nx.config.backends.linkcomm.threads = 1
        links = as_links(load(options.data, graph), None)
        steps = {"scoring a generation": scoring(links), "the Jaccard line graph": pairing(links)}
        return [
            [step, graph.split("/")[-1], kernel, product, f"{product / kernel:.1f}x"]
            for step, (kernel, product) in steps.items()
        ]

    graphs = ["generated-300"] if options.quick else [MEME, SURVEY]
    print_table(
        "Masked products in place of kernels: seconds on one thread",
        ["Step", "Graph", "With the kernel", "With masked products", "Ratio"],
        (row for graph in graphs for row in in_own_process(partial(rows, graph), options.timeout)),
    )


if __name__ == "__main__":
    run_study(__doc__, algebra_or_kernel)
