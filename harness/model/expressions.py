"""Matrix expressions such as `transpose(inverse(view * model))`. Parsed, never evaluated."""

import re
from typing import NamedTuple

from ..base.errors import HarnessError, suggest
from .packing import LAYOUTS, VECTORS, Packing
from .spaces import Crossing
from .stages import MATRICES as MATRICES
from .stages import STAGES

FUNCTIONS = ("inverse", "transpose", "cofactor")
MAX_NESTING = 16
MAX_TERMS = 16


class Term(NamedTuple):
    """One matrix of a product."""

    matrix: str
    functions: tuple[str, ...] = ()  # innermost first


class Span(NamedTuple):
    """A product of successive matrices, perhaps inverted or transposed as a whole."""

    matrices: tuple[str, ...]  # in the order in which they act
    inverted: bool
    transposed: bool


class MatrixExpression(NamedTuple):
    """A product of matrices that the host works out, or one column of it."""

    text: str
    terms: tuple[Term, ...]  # a product, with every function pushed down to one matrix
    column: int | None = None
    packing: Packing | None = None  # it is stored as vectors, not in a matrix type

    def __str__(self) -> str:
        return self.text

    def names(self, matrix: str) -> bool:
        return any(term.matrix == matrix for term in self.terms)

    @property
    def per_bone(self) -> bool:
        return any(STAGES[term.matrix].per_bone for term in self.terms)

    def path(self) -> list[Crossing]:
        """The stages that it takes a vector through; none if only some are transposed."""
        transposed = {_odd(term, "transpose") for term in self.terms}
        path = [Crossing(term.matrix, not _odd(term, "inverse")) for term in self.terms]
        if len(transposed) > 1:
            return []
        return path if True in transposed else path[::-1]

    def span(self) -> Span | None:
        """The expression as one span, or None for a mixture like `model * transpose(view)`."""
        forms = {(_odd(term, "inverse"), _odd(term, "transpose")) for term in self.terms}
        if len(forms) != 1:
            return None
        [(inverted, transposed)] = forms
        names = tuple(term.matrix for term in self.terms)
        return Span(names if inverted != transposed else names[::-1], inverted, transposed)


def _odd(term: Term, function: str) -> bool:
    # A cofactor matrix is the inverse transpose, up to a factor.
    return sum(name in (function, "cofactor") for name in term.functions) % 2 == 1


def parse_expression(text: str) -> MatrixExpression:
    if packed := re.fullmatch(r"\s*(\w+)\s*(\(.*\))(?:\s*in\s+(\w+))?\s*", text, re.DOTALL):
        by, inner, layout = packed.groups("strip")
        if by in VECTORS:
            if layout not in LAYOUTS:
                raise HarnessError(f"unknown texture layout '{layout}'{suggest(layout, LAYOUTS)}")
            terms = parse_expression(inner).terms
            return MatrixExpression(" ".join(text.split()), terms, None, Packing(by, layout))
    indexed = re.fullmatch(r"(.*)\[\s*([0-9]{1,3})\s*\]\s*", text, re.DOTALL)
    column = int(indexed[2]) if indexed else None
    if column is not None and column > 3:
        raise HarnessError(f"a matrix has columns 0 to 3, not {column}")
    tokens = re.findall(r"\w+|\S", indexed[1] if indexed else text)[::-1]
    product = _product(tokens, 0)
    if tokens:
        raise HarnessError(f"unexpected '{tokens[-1]}' in a matrix expression; join with '*'")
    return MatrixExpression(" ".join(text.split()), tuple(product), column)


def _product(tokens: list[str], depth: int) -> list[Term]:
    if depth > MAX_NESTING:
        raise HarnessError(f"a matrix expression may nest at most {MAX_NESTING} deep")
    terms = _factor(tokens, depth)
    while _take(tokens, "*"):
        terms += _factor(tokens, depth)
        if len(terms) > MAX_TERMS:
            raise HarnessError(f"a matrix expression may have at most {MAX_TERMS} matrices")
    return terms


def _factor(tokens: list[str], depth: int) -> list[Term]:
    if not tokens:
        raise HarnessError("the matrix expression ends too soon")
    word = tokens.pop()
    if word in STAGES:
        return [Term(word)]
    if word != "(":
        if word not in FUNCTIONS:
            hint = suggest(word, [*STAGES, *FUNCTIONS])
            raise HarnessError(f"unknown name '{word}' in a matrix expression{hint}")
        if not _take(tokens, "("):
            raise HarnessError(f"'{word}' needs parentheses, as in {word}(model)")
    terms = _product(tokens, depth + 1)
    if not _take(tokens, ")"):
        raise HarnessError("a ')' is missing in the matrix expression")
    if word == "(":
        return terms
    ordered = terms if word == "cofactor" else terms[::-1]
    return [Term(term.matrix, (*term.functions, word)) for term in ordered]


def _take(tokens: list[str], token: str) -> bool:
    found = tokens[-1:] == [token]
    if found:
        tokens.pop()
    return found
