"""Every kind of evidence. A new one needs a line here."""

from nx_linkcomm.inference.evidence.observed import Observed
from nx_linkcomm.inference.terms.attributes.term import Attributes
from nx_linkcomm.inference.terms.direction import Direction
from nx_linkcomm.inference.terms.known import Known
from nx_linkcomm.inference.terms.modes import Modes
from nx_linkcomm.inference.terms.records import Records
from nx_linkcomm.inference.terms.relations.term import Relations
from nx_linkcomm.inference.terms.signs import Signs
from nx_linkcomm.inference.terms.term import Layout, Term
from nx_linkcomm.inference.terms.weights import Weights

TERMS: tuple[type[Term], ...] = (
    Weights,
    Direction,
    Modes,
    Records,
    Attributes,
    Signs,
    Relations,
    Known,
)


def terms_of(observed: Observed, layout: Layout) -> tuple[Term, ...]:
    """Return those for which a graph or a region has evidence."""
    return tuple(term for kind in TERMS if (term := kind.of(observed, layout)))
