"""Every number that shapes the tree and its cuts. `docs/tree.md` says how they are used."""

# The order of joins.

#: A join is made if its cost is within this factor of the lowest, which bounds the work at a hub.
SLACK = 1.02
#: A node ties together at most this many of its communities: those where it has most links.
MOST_SHARES = 8

# Parents and parts.

#: A component with this many times the links of the next is the graph itself, and so no parent.
DWARFING = 10
#: A child with more than this share of its parent is a near copy of it.
LARGEST_CHILD = 0.8
#: Parents are added and dropped in up to this many rounds.
PARENT_ROUNDS = 12
#: A finer community is a part of one that holds more than this share of it.
LEAST_INSIDE = 0.5
#: Two nodes are a link, and no part.
SMALLEST_PART = 3
#: A member stays in a part if it is tied to it at least this share as densely as to any other.
LEAST_TIE = 0.5
#: Members that are in no part form one if they are this share of the whole. Fewer join the others.
LEAST_REST = 0.25
#: They join a part that is at most this many links away, which bounds the work along a path.
FARTHEST_REST = 10

# Agreement between runs.

#: The runs that judge the stability of a tree's communities.
OTHER_RUNS = 2
#: A parent is tiled if its leaves that are not fully found have these memberships for each node.
#: Every run holds a whole component, which shows nothing, so that needs the second number.
TILED_SHARE, TILED_WHOLE = 0.5, 0.75
#: It then replaces them if its F1 score is `RECOGNISED`, and `LEAD` above theirs.
LEAD = 0.02
#: Modules replace a component's stable cut if their agreement is the first number or more, and the
#: root of what it lacks to 1 is less than the second number above the cut's.
MODULES_RECOGNISED, MODULES_TOLERANCE = 0.85, 0.1
#: A salient community that is not in the default result has at least this stability.
STABLE = 0.85
#: A community is left to a stable one around it whose separation is higher by this much.
OUTSHONE = 0.4

# Cuts.

#: The numbers of communities in the cuts that `like` tries differ by this factor.
LIKE_STEP = 1.25
#: `overlapping_levels` gives no more covers than this.
MOST_LEVELS = 8
#: Two levels are near copies if their communities match with a mean F1 score above this.
NEAR_COPY = 0.9
#: Coarse levels are sought at numbers of communities at least this factor apart. One is kept if it
#: is this share of that factor from all others, or twofold.
LEVELS_APART, LEVELS_SLACK = 1.4, 0.8
