"""Matrix expressions such as `transpose(inverse(view * model))`. Parsed, never evaluated."""

import re
from typing import NamedTuple

from ..base.errors import HarnessError, suggest

# In the order in which they act on a vertex.
MATRICES = ("bones", "instance", "model", "view", "projection")
FUNCTIONS = ("inverse", "transpose", "cofactor")
MAX_NESTING = 16
MAX_TERMS = 16


class Term(NamedTuple):
    matrix: str
    functions: tuple[str, ...] = ()  # innermost first


class Span(NamedTuple):
    """A product of successive matrices, perhaps inverted or transposed as a whole."""

    matrices: tuple[str, ...]  # in the order in which they act
    inverted: bool
    transposed: bool


class MatrixExpression(NamedTuple):
    text: str
    terms: tuple[Term, ...]  # a product, with every function pushed down to one matrix
    column: int | None = None

    def __str__(self) -> str:
        return self.text

    def names(self, matrix: str) -> bool:
        return any(term.matrix == matrix for term in self.terms)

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
    indexed = re.fullmatch(r"(.*)\[\s*([0-9]{1,3})\s*\]\s*", text, re.DOTALL)
    column = int(indexed[2]) if indexed else None
    if column is not None and column > 3:
        raise HarnessError(f"a matrix has columns 0 to 3, not {column}")
    tokens = re.findall(r"\w+|\S", indexed[1] if indexed else text)[::-1]
    terms = _product(tokens, 0)
    if tokens:
        raise HarnessError(f"unexpected '{tokens[-1]}' in a matrix expression; join with '*'")
    return MatrixExpression(" ".join(text.split()), tuple(terms), column)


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
    if word in MATRICES:
        return [Term(word)]
    if word != "(":
        if word not in FUNCTIONS:
            hint = suggest(word, MATRICES + FUNCTIONS)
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
