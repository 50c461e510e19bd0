"""Every number that can change what known members lead to. See `docs/known.md`."""

#: A label goes on along a link with this chance.
ONWARD = 0.9
#: Spreading makes the first number of passes, or up to the second while it reaches more nodes.
PASSES, MOST_PASSES = 6, 40
#: A node passes on this many labels.
KEPT_LABELS = 2
#: A name picks at most this many of the default's communities, unless it has one known member.
MOST_PICKS = 4
#: A community that is the whole graph still counts as if it were this many times smaller.
WHOLE_DISCOUNT = 4
#: The known members are held back in this many parts.
FOLDS = 3
#: A name's own held-back members count beside this many that do as those of all names do.
BORROWED_MEMBERS = 10
#: A way clearly finds held-back members if they exceed chance by this many standard deviations.
CLEAR_SURPLUS = 2
#: Spreading stops short if the first share of the held-back members that it finds are within the
#: second share of its nodes, which chance must bring about less often than the third number.
CUT_RECALL, CUT_SHARE, CUT_CHANCE = 0.9, 0.5, 0.001
