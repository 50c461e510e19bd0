"""Every number that steers the judges. `docs/judging.md` says how they are used."""

#: The cover is fitted afresh without a community that has this share of its realm's covered arcs.
REFITTED_SHARE = 0.02
#: That is done for as many as fit into this number of arcs, and for between so many of a realm.
REFITTED_ARCS, REFITS = 120_000, (2, 10)
#: The search for a cover without overlap splits this often at an effort of 1.
DISJOINT_SPLITS = 2

# The calibration of predicted links.

#: One pair in so many is hidden at a time, until about so many links have been.
HIDDEN_FOLDS, HIDDEN_LINKS = 10, 2000
#: This many unlinked pairs are drawn for each hidden link, of which at most so many are scored.
PAIRS_PER_LINK, MOST_SCORED_LINKS = 5, 10_000
#: The curve can bend at these rates.
KNOT_RATES = 0.003, 0.03, 0.1, 0.25, 0.6
#: Its slopes have a prior of this spread around 1, and none is flatter, so the ranking stays.
SLOPE_SPREAD, LEAST_SLOPE = 1.5, 0.1
#: Records draw their communities, and the parameters follow, so many times.
PLACING_ROUNDS = 3
