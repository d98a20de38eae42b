"""GLSL's arithmetic, emulated in each way that its specification allows, and done exactly.

Arrays are laid out like a Bounded's: components first, then (draw, vertex).
"""

import math
from fractions import Fraction
from functools import reduce
from itertools import permutations, product

import numpy as np

# Significant bits, and the exponent of the smallest normal number.
FORMATS = {"highp": (24, -126), "mediump": (11, -14)}
ROUNDINGS = ("nearest", "up", "down", "inwards", "outwards", "random")


class Arithmetic:
    """Vector and matrix functions, made of a subclass's scalar operations."""

    def dot(self, a, b):
        return self.sum_of_products(list(zip(a, b, strict=True)))

    def matmul(self, a, b):
        if a.ndim == 3 or b.ndim == 3:
            return self.dot(a if a.ndim == 3 else a.swapaxes(0, 1), b)
        return self.dot(a.swapaxes(0, 1)[:, :, None], b[:, None])

    def chain(self, *factors):
        if len(factors) == 1:
            return factors[0]
        cut = 1 + self.choose(len(factors) - 1)
        return self.matmul(self.chain(*factors[:cut]), self.chain(*factors[cut:]))

    def cross(self, a, b):
        i, j = [1, 2, 0], [2, 0, 1]
        return self.sum_of_products([(a[i], b[j]), (-a[j], b[i])])

    def normalize(self, v):
        square = self.dot(v, v)
        if self.choose(2):
            return self.div(v, self.sqrt(square))
        return self.mul(v, self.inversesqrt(square))

    def determinant(self, m):
        """Expanded along any row or column, or multiplied out in full."""
        size = len(m)
        if size == 1:
            return m[0, 0]
        if self.choose(4) == 0:
            terms = []
            for order in permutations(range(size)):
                first, *rest = self.shuffled([m[row, order[row]] for row in range(size)])
                swaps = sum(a > b for i, a in enumerate(order) for b in order[i:])
                terms.append((first * (-1) ** swaps, reduce(self.mul, rest)))
            return self.sum_of_products(terms)
        m, row = m.swapaxes(0, self.choose(2)), self.choose(size)
        return self.dot(m[row], self._cofactors(m, [row])[0])

    def cofactors(self, m):
        return self._cofactors(m, range(len(m)))

    def inverse(self, m):
        cofactors = self.cofactors(m)
        det = self.dot(m[0], cofactors[0]) if self.choose(2) else self.determinant(m)
        return self.div(cofactors.swapaxes(0, 1), det)

    def _cofactors(self, m, rows):
        columns = range(len(m))
        minors = [[np.delete(np.delete(m, i, 0), j, 1) for j in columns] for i in rows]
        signs = np.array([[(-1) ** (i + j) for j in columns] for i in rows])
        signs = signs.reshape(signs.shape + (1,) * (m.ndim - 2))
        return self.determinant(np.moveaxis(np.array(minors), (2, 3), (0, 1))) * signs


class Exact(Arithmetic):
    """On fractions. Only roots are cut short, 256 bits after the point."""

    add, mul, div = np.add, np.multiply, np.true_divide

    def load(self, values):
        return np.frompyfunc(Fraction, 1, 1)(np.asarray(values, np.float64))

    def choose(self, count):
        return count - 1

    def shuffled(self, items):
        return items

    def sum_of_products(self, pairs):
        return sum(a * b for a, b in pairs)

    def sqrt(self, x):
        return np.frompyfunc(lambda f: Fraction(math.isqrt(int(f * 4**256)), 2**256), 1, 1)(x)

    def inversesqrt(self, x):
        return 1 / self.sqrt(x)


class Machine(Arithmetic):
    """A conforming implementation, which picks a new order each time that it has a choice."""

    def __init__(self, precision, rounding="nearest", fma=False, flush=False, seed=0):
        self.bits, self.lowest = FORMATS[precision.name]
        self.rounding, self.fma, self.flush = rounding, fma, flush
        self.rng = np.random.default_rng(seed)

    def __repr__(self):
        return f"Machine({self.bits} bits, {self.rounding}, fma={self.fma}, flush={self.flush})"

    def choose(self, count):
        return int(self.rng.random() * count)

    def shuffled(self, items):
        return sorted(items, key=lambda _: self.rng.random())

    def load(self, values):
        return self._round(np.asarray(values, np.float64))

    def add(self, a, b):
        # Knuth's two-sum finds what float64 lost, and an odd last bit passes that on to _round.
        total = a + b
        part = total - a
        lost = (a - (total - part)) + (b - part)
        nudge = (np.abs(lost) > 0) & (total.view(np.int64) % 2 == 0)
        return self._round(np.where(nudge, np.nextafter(total, lost * np.inf), total))

    def mul(self, a, b):
        return self._round(a * b)  # two float32 values have an exact product in float64

    def div(self, a, b):
        if self.choose(2):
            return self.mul(a, self._within(2.5, 1 / b))
        return self._within(2.5, a / b)

    def inversesqrt(self, x):
        return self._within(2, 1 / np.sqrt(x))

    def sqrt(self, x):
        return self._within(2.5, 1 / self.inversesqrt(x))

    def total(self, terms):
        terms = self.shuffled(terms)
        while len(terms) > 1:
            terms = self.shuffled([self.add(terms[0], terms[1]), *terms[2:]])
        return terms[0]

    def sum_of_products(self, pairs):
        if not self.fma:
            return self.total([self.mul(a, b) for a, b in pairs])
        first, *rest = self.shuffled(pairs)
        return reduce(lambda sum_, pair: self.add(pair[0] * pair[1], sum_), rest, self.mul(*first))

    def _step(self, x):
        return np.ldexp(1.0, np.maximum(np.frexp(x)[1], self.lowest + 1) - self.bits)

    def _upwards(self, x):
        if self.rounding == "random":
            return self.rng.random(x.shape) < 0.5
        return {"up": True, "down": False, "inwards": x < 0, "outwards": x > 0}[self.rounding]

    def _round(self, x):
        step = self._step(x)
        steps = x / step
        if self.rounding == "nearest":
            return self._in_range(np.rint(steps) * step)
        return self._in_range(np.where(self._upwards(x), np.ceil(steps), np.floor(steps)) * step)

    def _within(self, ulps, x):
        """The farthest value, in the direction of rounding, that is no more than `ulps` from x."""
        if self.rounding == "nearest":
            return self._round(x)
        step, upwards = self._step(x), self._upwards(x)
        far = x + np.where(upwards, ulps, -ulps) * step * (x != 0)
        step = self._step(far)
        return self._in_range(np.where(upwards, np.floor(far / step), np.ceil(far / step)) * step)

    def _in_range(self, x):
        size = np.abs(x)
        x = np.where(size >= 2.0 ** (2 - self.lowest), x * np.inf, x)
        return np.where(size < 2.0**self.lowest, 0, x) if self.flush else x


def machines(precision, seed=0):
    """Every direction of rounding, with and without fma, with and without denormals."""
    options = product(ROUNDINGS, (False, True), (False, True))
    return [Machine(precision, *option, seed=[seed, i]) for i, option in enumerate(options)]


def share_of_radius(values, bounded):
    """Error over radius; 0 where there is no bound, and infinite for a NaN where there is one."""
    shares = np.where(values == bounded.mid, 0, np.abs(values - bounded.mid) / bounded.rad)
    return np.where(np.isfinite(bounded.rad), np.where(np.isnan(shares), np.inf, shares), 0)
