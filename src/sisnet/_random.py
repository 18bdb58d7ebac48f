"""Seeds, and the generator that kernels inline: xoshiro256++ on an explicit state."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types, uint64
from numba.extending import intrinsic
from numpy.typing import NDArray

from ._jit import Compiled, inline, kernel
from ._machine import _data, high_product

Seed = int | np.random.SeedSequence | np.random.Generator | None
State = NDArray[np.uint64]


def seed_sequence(seed: Seed) -> np.random.SeedSequence:
    """Return a private SeedSequence for `seed`. A Generator advances; nothing else changes."""
    if isinstance(seed, np.random.SeedSequence):
        return np.random.SeedSequence(
            seed.entropy, spawn_key=seed.spawn_key, pool_size=seed.pool_size
        )
    if isinstance(seed, np.random.Generator):
        return np.random.SeedSequence(int.from_bytes(seed.bytes(16), "little"))
    if seed is None:
        return np.random.SeedSequence()
    if isinstance(seed, int | np.integer) and not isinstance(seed, bool) and seed >= 0:
        return np.random.SeedSequence(int(seed))
    raise ValueError(
        f"seed must be None, an integer >= 0, a SeedSequence or a Generator, not {seed!r}"
    )


def substream(seed: np.random.SeedSequence, *key: int) -> np.random.SeedSequence:
    """Return the independent stream that `key` names, whatever was asked for before."""
    return np.random.SeedSequence(
        seed.entropy, spawn_key=(*seed.spawn_key, *key), pool_size=seed.pool_size
    )


def new_state(seed: np.random.SeedSequence) -> State:
    """Return the four words that the functions below advance in place."""
    return np.asarray(seed.generate_state(4, np.uint64), np.uint64)


@inline
def _rotate(x: Any, k: int) -> Any:
    return (x << uint64(k)) | (x >> uint64(64 - k))


@inline
def bits(state: State) -> Any:
    """Draw 64 uniform bits."""
    a, b, c, d = state[0], state[1], state[2], state[3]
    result = _rotate(a + d, 23) + a
    c ^= a
    d ^= b
    state[0], state[1], state[2], state[3] = a ^ d, b ^ c, c ^ (b << uint64(17)), _rotate(d, 45)
    return result


def _four_words(typing_context: Any, states: Any, words: Any) -> Any:
    """`bits` of four generators at once, by vector instructions. Each is a column of `states`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, add, xor = ir.VectorType(ir.IntType(64), 4), builder.add, builder.xor
        first, out = (
            builder.bitcast(_data(context, builder, kind, array), vector.as_pointer())
            for kind, array in zip(signature.args, args, strict=True)
        )

        def rotate(x: Any, k: int) -> Any:
            return xor(builder.shl(x, vector([k] * 4)), builder.lshr(x, vector([64 - k] * 4)))

        rows = [builder.gep(first, [ir.IntType(32)(row)]) for row in range(4)]
        a, b, c, d = (builder.load(row, align=8) for row in rows)
        builder.store(add(rotate(add(a, d), 23), a), out, align=8)
        c, d = xor(c, a), xor(d, b)
        after = xor(a, d), xor(b, c), xor(c, builder.shl(b, vector([17] * 4))), rotate(d, 45)
        for row, value in zip(rows, after, strict=True):
            builder.store(value, row, align=8)
        return context.get_dummy_value()

    return types.none(states, words), generate


four_words: Compiled = intrinsic(_four_words)


@inline
def uniform(state: State) -> Any:
    """Draw a float in [0, 1)."""
    return np.int64(bits(state) >> uint64(11)) * 2.0**-53


@inline
def below(state: State, n: Any) -> Any:
    """Draw an int64 in [0, n), each with probability 1/n to within 2**-64."""
    return np.int64(high_product(bits(state), uint64(n)))


def _ziggurat(edge: float = 7.69711747013104972, layers: int = 256) -> NDArray[np.float64]:
    """Widths of the layers of equal area that cover exp(-x), from the base up."""
    area = (edge + 1) * np.exp(-edge)
    widths = [edge + 1, edge]
    while len(widths) < layers:
        widths.append(-np.log(np.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTH = _ziggurat()
_HEIGHT = np.exp(-_WIDTH)


@inline
def _ziggurat_point(word: Any) -> tuple[Any, Any]:
    layer = word & uint64(255)
    return layer, np.int64(word >> uint64(11)) * 2.0**-53 * _WIDTH[layer]


@inline
def exponential(state: State) -> Any:
    """Draw from exp(-x), exactly, by the ziggurat method: 98 times in 100 it costs one draw."""
    return exponential_from(state, bits(state))


@inline
def exponential_from(state: State, word: Any) -> Any:
    """`exponential`, when its first draw is already in hand."""
    layer, x = _ziggurat_point(word)
    if x < _WIDTH[layer + uint64(1)]:
        return x
    return _exponential_at_edge(state, layer, x)


@kernel
def _exponential_at_edge(state: State, layer: Any, x: float) -> Any:
    beyond = 0.0
    while x >= _WIDTH[layer + uint64(1)]:
        low, high = _HEIGHT[layer], _HEIGHT[layer + uint64(1)]
        if layer == 0:  # the tail of an exponential is another exponential
            beyond += _WIDTH[1]
        elif low + uniform(state) * (high - low) < np.exp(-x):
            break
        layer, x = _ziggurat_point(bits(state))
    return beyond + x
