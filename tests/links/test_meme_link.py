import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_linkcomm as lc
from nx_linkcomm.core.links import as_links
from nx_linkcomm.links.meme_link.fitness import communities_of, fitness_of
from nx_linkcomm.links.meme_link.genotypes import draw_individuals
from nx_linkcomm.links.meme_link.landscape import landscape_of
from nx_linkcomm.links.meme_link.local_search import local_search
from tests.helpers import as_sets, bow_tie, graphs, groups_of, karate, literal_line_graph


def literal_fitness(S, genes, lambda_):
    total = 0
    for members in map(list, nx.connected_components(nx.Graph(enumerate(genes)))):
        inside = S[np.ix_(members, members)].sum()
        total += (2 * lambda_ * inside - 2 * (1 - lambda_) * (S[members].sum() - inside)) / len(
            members
        )
    return total


@given(graphs(min_edges=3), st.sampled_from([0.1, 0.3, 0.9]), st.data())
def test_local_search_is_algorithm_2_with_full_evaluations(G, lambda_, data):
    S = nx.to_numpy_array(literal_line_graph(G, "jaccard"))
    genes = [
        data.draw(st.sampled_from(np.flatnonzero(row).tolist() or [i])) for i, row in enumerate(S)
    ]
    landscape = landscape_of(as_links(G, "weight"), lambda_)
    starts, neighbors, _ = landscape.neighbors
    tries = np.ceil(0.6 * np.diff(starts)).astype(np.int64)
    found, before = np.array(genes, np.int32), literal_fitness(S, genes, lambda_)
    gain = local_search(landscape, found, tries)
    assert before + gain == pytest.approx(literal_fitness(S, found.tolist(), lambda_))

    for link, count in enumerate(tries):
        options = neighbors[starts[link] : starts[link] + count].tolist()
        assert S[link, options] == pytest.approx(np.sort(S[link])[::-1][:count])
        for option in options:
            changed = [*genes[:link], option, *genes[link + 1 :]]
            if literal_fitness(S, changed, lambda_) > literal_fitness(S, genes, lambda_) + 1e-9:
                genes = changed
    assert found.tolist() == genes


@given(graphs(min_edges=1), st.integers(1, 40), st.integers(0, 99))
def test_individuals_are_scored_side_by_side_as_they_are_alone(G, count, seed):
    S = nx.to_numpy_array(literal_line_graph(G, "jaccard"))
    landscape = landscape_of(as_links(G, "weight"), 0.3)
    genes = np.random.default_rng(seed).integers(0, len(S), (count, len(S)), np.int32)
    together = fitness_of(landscape, genes, np.arange(count)[::-1].copy())[::-1]
    for row in {0, count // 2, count - 1}:
        pieces = nx.connected_components(nx.Graph(enumerate(genes[row].tolist())))
        assert as_sets(groups_of(range(len(S)), communities_of(genes[row]))) == as_sets(pieces)
        assert together[row] == pytest.approx(literal_fitness(S, genes[row].tolist(), 0.3))
        assert together[row] == fitness_of(landscape, genes, np.array([row]))[0]


def test_first_genes_are_drawn_by_similarity():
    landscape = landscape_of(as_links(bow_tie(), None), 0.3)
    count = 4000
    genes = np.empty((count, 6), np.int32)
    streams = np.random.default_rng(1).integers(0, 2**64, (count, 1), dtype=np.uint64)
    draw_individuals(landscape, genes, np.arange(count), streams)
    S = nx.to_numpy_array(literal_line_graph(bow_tie(), "jaccard"))
    drawn = np.array([np.bincount(column, minlength=6) for column in genes.T]) / count
    assert drawn == pytest.approx(S / S.sum(axis=1, keepdims=True), abs=0.03)


@pytest.mark.parametrize(
    "options", [{}, {"mutation_scope": "gene"}, {"populations": 3}, {"gamma": 1}]
)
def test_best_fitness_never_falls_and_is_the_results(options):
    history = {}
    links = lc.meme_link_partition(
        karate(), population_size=30, callback=history.__setitem__, seed=1, **options
    )
    fitness = list(history.values())
    assert list(history) == list(range(11))
    assert fitness == sorted(fitness)
    assert fitness[-1] > fitness[0]
    assert math.isclose(fitness[-1], lc.link_modularity_density(karate(), links, lambda_=0.3))


def test_finds_most_overlapping_nodes():
    G = lc.overlapping_lfr_graph(
        500, 2, 1, 0.1, average_degree=8, max_community=80, overlapping_nodes=150, seed=1
    )
    found = lc.meme_link_communities(G, seed=1)
    assert lc.overlapping_node_scores(found, G.graph["communities"]).recall >= 0.85
