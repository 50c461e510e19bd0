"""Every number that takes the best cover to the default result. See `docs/model.md`."""

#: Groups share members by accident too. A satellite's links favour its partner by these odds.
CLEAR_ODDS = 3
#: A member adds cohesion if it has over this many more links inside than to the partner.
COHESIVE_LINKS = 1.5
#: Shared members' links count fully towards a join once they are this share of the smaller side.
WIDEST_BRIDGE = 1 / 3
#: A drifter keeps a further membership with this share of the usual links, as a staple has.
FAINT_SHARE = 0.5
#: The rounds in which parts join their wholes, at an effort of 1.
JOINING_ROUNDS = 6
#: The samples for probabilities are the first times the effort squared, or the second if more.
SAMPLES, FEWEST_SAMPLES = 10, 7
#: No parents are sought for tiles that have this share of their component's memberships, or less.
#: Any huge graph has a few, and parents could replace only twice as much.
TRIFLING_SHARE = 0.001
#: If the first share of the memberships is in communities that are found again, themes must score
#: better. Under the second, the communities count as tiles.
CLEAR_SHARE, UNCLEAR_SHARE = 0.95, 0.8
#: Tiles lie within themes if their members share one this far from chance towards always.
NESTED = 0.5
