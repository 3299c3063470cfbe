"""The algebra of comparisons."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Relation
from cix.semantics import arithmetic
from cix.semantics.types import IntegerType, NumberType

BY_OPERATOR: Final = {relation.value: relation for relation in Relation}

_OPPOSITE: Final = {BY_OPERATOR[one]: BY_OPERATOR[other] for one, other in arithmetic.NEGATED.items()}
_MIRRORED: Final = {
    relation: BY_OPERATOR[operator.translate(str.maketrans("<>", "><"))] for operator, relation in BY_OPERATOR.items()
}
_EXACT: Final = {BY_OPERATOR[operator]: operator for operator in arithmetic.COMPARISONS}


def opposite(relation: Relation, type: NumberType) -> Relation | None:
    """The relation that holds exactly when this one fails. A floating order has none, because of NaN."""
    if isinstance(type, IntegerType) or relation is Relation.EQUAL or relation is Relation.NOT_EQUAL:
        return _OPPOSITE[relation]
    return None


def mirrored(relation: Relation) -> Relation:
    """The relation that makes the same test with the operands exchanged."""
    return _MIRRORED[relation]


def decide(relation: Relation, left: int | float, right: int | float) -> bool | None:
    """Whether the relation holds. The near ones are left to the machine."""
    operator = _EXACT.get(relation)
    return None if operator is None else arithmetic.compare(operator, left, right)
