"""Every number that can change the score or the search. `docs/model.md` has the model."""

# The score.

#: The Gamma priors on a node's activity and a community's rate weigh as much as this many links.
ACTIVITY_PRIOR_STRENGTH, RATE_PRIOR_STRENGTH = 8.0, 32.0
#: The prior expects no greater density: a sure link would take an infinite rate.
DENSEST = 0.9
#: In a component of this many nodes, memberships cost half, and the rebate falls with this power of
#: the size. So few can prove nothing, yet have a best description.
TINY_COMPONENT, TINY_POWER = 14, 3
#: Components with fewer nodes are too small to learn parameters from, and share theirs.
SMALLEST_REALM = 30
#: Chance is taken to have made one link where this many could have been. Without that, it would
#: be impossible in a graph without noise.
IMAGINED_PAIRS = 30
#: The share of the broad prior in the chances of 1, 2, ... memberships, so that none is 0.
LEAST_SMOOTHING = 0.02
#: The lighter half of the links has this many grades of weight, as has the next quarter, and so on.
GRADES_PER_HALVING = 24
#: This many links of communities, and of chance, are imagined to spread evenly over the grades.
IMAGINED_LINKS = 8
#: A node may have this many mean degrees more links in than out. More are put down to fame.
USUAL_SURPLUS = 2
#: A component has two modes if it has no odd cycle, and this many independent even ones. Stating
#: the modes costs a bit for each node and saves one for each link, which pays from here on.
FEWEST_EVEN_CYCLES = 2
#: The size of a record is given, so its links are counted as rare events: a pair has many tries,
#: each at this share of its rate. Any small share does. With one try, a team would save over a nat
#: on each of its records, just by being sure to be in them.
RARE_TRY = 0.01
#: Communities may make a record this many times as common as chance does. More copies are a habit.
USUAL_LIFT = 4
#: A member of most records is a staple if it has this many mean degrees. It would join a
#: community for every few others, and each visit to a record would read them all.
STAPLE_DEGREES = 100
#: A vector is taken to this many principal components.
MOST_DIMENSIONS = 64
#: A number is wild this many interquartile ranges from the median.
WILD = 8
#: No community is taken to fix a number more closely than this share of its variance.
LEAST_NOISE = 0.01
#: Nor more closely than linked nodes are alike in it, if only this share of the links were inside.
LEAST_INSIDE = 0.5
#: An attribute counts if linked nodes differ from others in it by this many standard errors, or if
#: it is known at both ends of fewer than `FEW_LINKS` links.
CLEAR_AGREEMENT, FEW_LINKS = 3, 30
#: How far attributes repeat each other is judged on this many pairs of nodes, and of common tags.
COMPARED_PAIRS, COMPARED_TAGS = 1000, 1024
#: Two tags are of one bunch above this squared correlation. Fainter ones may be a topic's doing.
BUNCHED = 0.25
#: The prior on a community's shares of the relations is worth between so many links.
MIX_STRENGTHS = 0.1, 1e6
#: Nodes have their own habits among the kinds, which make any set of them look a little special. So
#: communities differ only if their links are of one kind more often than chance by this share.
HABIT = 0.5
#: The nats that the strongest negative link costs a community that holds both of its ends.
CONFLICT_COST = 4.0
#: The nats that a community pays for lacking a known member: more than any links could repay.
LOST_MEMBER_COST = 1e6
#: Where borders are vague, many covers are about as good, and each alone costs too much. So this
#: share of what memberships cost is refunded when covers of unlike scales are compared.
BORDER_REFUND = 0.25
#: Parameters are fitted to a given cover by this many steps of expectation-maximisation,
#: or by fewer where sweeps follow.
FITTING_STEPS, QUICK_FITTING_STEPS = 12, 4

# The search.

#: Relations are compared on one pair in so many, and searched in up to so many layers.
FOLDS, MOST_LAYERS = 5, 16
#: Groups suit a relation clearly better than others by this factor, plus `CLEAR_AGREEMENT`. With
#: many links, that alone would part relations which differ in details only.
LAYER_LEAD = 1.1
#: A relation may join a layer that has under this share of its links at its nodes.
LAYER_CLASH = 0.2
#: A node may also join the communities of this many nodes that look like it.
LOOKALIKES = 2
#: The sweeps that refine a partition which a term suggests.
GUIDED_ROUNDS = 6
#: The numbers of themes that are tried.
THEME_COUNTS = 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 24, 29, 35, 42, 50, 64
#: Themes are sought in a sketch of this many dimensions, and in its mean over this many links.
SKETCH_SIZE, SMOOTHING_STEPS = 32, 4
#: In a sketch of more dimensions than this, only a point's direction counts.
FEW_DIMENSIONS = 8
#: k-means takes this many points, tries, and steps in each.
K_MEANS_POINTS, K_MEANS_TRIES, K_MEANS_STEPS = 3000, 3, 20
#: A node's limit, which bounds the table of the chances of 1, 2, ... memberships.
MOST_MEMBERSHIPS = 1000
#: What all nodes share is learnt from about this many links, or nodes.
SAMPLED_LINKS = 20_000
#: The search starts as if communities made this share of the links.
FIRST_INSIDE = 0.7
#: The start moves each node this often, by modularity at up to this resolution.
START_PASSES, START_RESOLUTION = 2, 20
#: Large groups are tried as a start too where the search saves under this many nats a link: a bit.
FAINT_SAVING = 0.7
#: The start favours about this many of each node's heaviest links. In a full matrix of
#: similarities, the many light ones would drown them.
HEAVIEST_LINKS = 4
#: A node that is sure of its memberships sits out up to this many sweeps.
LONGEST_REST = 12
#: A choice that loses this many nats is looked at once in `THINNING` times, at odds so much higher.
UNLIKELY, THINNING = 3, 8
#: A community starts from at most this many nodes; the sweeps bring in the others.
MOST_FOUNDERS = 32
#: A new community is tried even if it loses the first number of nats, and each founder the second.
#: It goes again unless sweeps mend that.
TRIAL_LOSS, FOUNDER_LOSS = 6.0, 1.5
#: A round of births stops once it has read this many times the arcs, whatever hubs it meets.
BIRTH_BUDGET = 4
#: A link counts towards a new community if its surprise is at least this many nats.
LEAST_SURPRISE = 1.0
#: Founders are added until their promise has fallen by this many nats.
FOUNDING_SLACK = 10.0
#: A hub has this many mean degrees more links than its communities account for.
HUB_SURPLUS = 4
#: A hub is tried where it has this many links or more.
FEWEST_HUB_TIES = 3
#: A merge wakes the resting members of a community that it enlarges by over this share.
WAKING_GROWTH = 1 / 8
#: The spread of the noise in the logarithm of a partner's closeness.
PARTNER_NOISE = 0.3
#: In the search for a partner, a member with other communities has about this many arcs read.
PARTNER_ARCS = 16
#: A split is tried even if it loses this share of what the memberships would save by merging again.
#: A short search has few sweeps to mend that, so an effort below 1 scales it down.
TRIAL_SPLIT = 1.5
#: The schedule at an effort of 1.
ROUNDS, SWEEPS_PER_ROUND, ROUNDS_PER_SPLIT = 10, 4, 4
#: The round in which births begin. Merges begin in the second, and deaths after the first split.
FIRST_BIRTHS = 3
#: The broad prior on sizes starts with this weight, and fades over this share of the rounds.
FIRST_SMOOTHING, SMOOTHED_ROUNDS = 0.5, 2 / 3
#: In a calm round, merges gain under these nats a node, and expected links grow by under this
#: share.
CALM = 0.02
#: The search goes on until it is calm, for up to `OVERTIME` times its rounds. It ends early at a
#: round with no birth and under this share of those limits.
OVERTIME, STALLED = 3, 0.5
#: Effort multiplies the rounds and samples. It is 1 at this many arcs, and more in smaller graphs.
ARCS_AT_UNIT_EFFORT, LEAST_EFFORT, MOST_EFFORT = 50_000, 0.5, 5
#: Effort falls with this power of the arcs, so a larger graph still takes longer.
EFFORT_POWER = 2 / 3
#: Effort is at most 1, plus this times the share of nodes that are unsure of their memberships.
EFFORT_OF_DOUBT = 8
