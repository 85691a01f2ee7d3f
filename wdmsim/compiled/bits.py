"""Sets of wavelengths as rows of 64-bit words. Wavelength w is bit w % 64 of word w // 64.

Numba turns `uint64 - 1` into a signed number and a mix of 0 and uint64 into a float, so
compiled code writes its constants with `ZERO`, `ONE` and `ALL`.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from wdmsim.compiled.jit import inline

ZERO = np.uint64(0)
ONE = np.uint64(1)
ALL = np.uint64(2**64 - 1)


def _instruction(name: str, twin: Callable[[int], int]) -> Callable[[Any], int]:
    """One LLVM bit instruction on a word, or its Python twin when compilation is off."""
    if numba.config.DISABLE_JIT:
        return lambda word: twin(int(word))

    def typed(context: Any, word: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            flags = [] if name == "ctpop" else [context.get_constant(numba.boolean, False)]
            return getattr(builder, name)(args[0], *flags)

        return numba.int64(numba.uint64), generate

    return intrinsic(typed)


count_bits = _instruction("ctpop", int.bit_count)
lowest_bit = _instruction("cttz", lambda word: (word & -word).bit_length() - 1 if word else 64)
leading_zeros = _instruction("ctlz", lambda word: 64 - word.bit_length())


@inline
def bit_of(wavelength: int) -> np.uint64:
    """The wavelength's bit within its word."""
    return ONE << np.uint64(wavelength & 63)


@inline
def lowest(members: np.ndarray) -> int:
    """The lowest wavelength of a set that is not empty."""
    word = 0
    while not members[word]:
        word += 1
    return 64 * word + lowest_bit(members[word])


def pack(members: np.ndarray) -> np.ndarray:
    """Turn a Boolean [row, wavelength] table into [row, word] bit sets."""
    rows, wavelengths = members.shape
    padded = np.zeros((rows, -(-wavelengths // 64) * 64), dtype=bool)
    padded[:, :wavelengths] = members
    return np.packbits(padded, axis=1, bitorder="little").view("<u8")


def unpack(words: np.ndarray, wavelengths: int) -> np.ndarray:
    """Turn [row, word] bit sets into a Boolean [row, wavelength] table."""
    octets = np.ascontiguousarray(words, dtype="<u8").view(np.uint8)
    return np.unpackbits(octets, axis=1, count=wavelengths, bitorder="little").astype(bool)
