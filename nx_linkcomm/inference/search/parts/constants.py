"""Every number that can change the answer of a search over a region. See `docs/parts.md`."""

# Revising a cover.

#: A membership of `initial` comes or goes only if that gains about this many nats.
START_INERTIA = 4.0
#: The same in an update. It falls to 0 as the changed nodes reach this share of the graph.
INERTIA, SWEEPING_CHANGE = 2.0, 0.4
#: Communities are founded, merged, split or removed only if that gains this many nats.
MARGIN = 4.0
#: A community is split or founded only if at least this many of its members have changed.
FEWEST_CHANGED = 2
#: Communities are proposed as if links by chance were this many times rarer, and with this weight
#: on the broad prior on numbers of memberships. They are judged at refitted parameters.
FOUNDING_ODDS, FOUNDING_DOUBT = 3.0, 0.3
#: The parameters of a given cover are fitted in this many steps.
FITTING_STEPS = 4
#: Rounds end at this number, or when moves are no more than this share of the open communities.
MOST_ROUNDS, CALM_SHARE = 8, 0.02
#: The search spreads to a node if at least this share of its neighbours have moved.
AFFECTED_SHARE = 0.2
#: A cover is poor if another is shorter by this share of the bits that it saves on the links.
POOR_START = 0.035
#: That other cover comes from this many rounds of a fresh search.
RIVAL_ROUNDS = 3

# One node's communities.

#: The degrees of the first region add up to this, and those of the last to at most that.
FIRST_VOLUME, MOST_VOLUME = 4000, 256_000
#: Each region has this many times the volume of the one before.
GROWTH = 4
#: No more of a node's links than this are read in either direction.
MOST_LINKS_READ = 2000
#: A region is large enough if the members of the node's communities have at most this share of
#: their links outside it, and if the outsiders that might join are at most this share as many.
UNSEEN_SHARE, SUITOR_SHARE = 0.3, 0.1
#: The rest of the graph is taken to have communities of this size.
USUAL_SIZE = 15
