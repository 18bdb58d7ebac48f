"""Compiled reading of the ordinary lines of a large edge list.

`scan_lines` is a shortcut for `scan.Scanner.take`: it stops at any line on which the two could
differ, and is called again after it.
"""

from typing import Any

import numpy as np

from ..._jit import inline, kernel

# What a column holds.
IGNORED, OTHER, WEIGHT, TIME, DIRECTION = range(5)
# The entries of the array of counts.
ROWS, NAMES, WEIGHTS, TIMES, DIRECTIONS = range(5)
# A slot of the hash table of names. A key of 0 marks it as free.
KEY, START, STOP, CODE = range(4)
MAX_DIGITS = 18

_TAB, _NEWLINE, _SPACE, _QUOTE, _HASH, _PERCENT, _APOSTROPHE, _OPEN, _CLOSE = b"\t\n \"#%'{}"
_MINUS, _ZERO, _NINE, _LOWER_D = b"-09d"


@inline
def _blank(byte: int, separator: int) -> bool:
    return byte == _SPACE or (byte == _TAB and separator != _TAB)


@inline
def _same(one: Any, start: int, stop: int, other: Any, begin: int, end: int) -> bool:
    if stop - start != end - begin:
        return False
    i = 0
    while start + i < stop and one[start + i] == other[begin + i]:
        i += 1
    return start + i == stop


@inline
def _first_slot(key: int, size: int) -> int:
    mixed = (key ^ (key >> 29)) * 0x2545F4914F6CDD1D
    return (mixed >> 31) & (size - 1)


@inline
def _code(data: Any, start: int, stop: int, slots: Any, counts: Any) -> int:
    """The value of a plainly written integer, and for any other name -1 minus its number."""
    if stop - start <= MAX_DIGITS and (data[start] != _ZERO or stop - start == 1):
        value, i = 0, start
        while i < stop and _ZERO <= data[i] <= _NINE:
            value = 10 * value + (data[i] - _ZERO)
            i += 1
        if i == stop:
            return value
    # A short name is its own key, which saves a visit to its first occurrence.
    key, short = 0, stop - start < 8
    for i in range(start, stop):
        key = key * (256 if short else 0x100000001B3) + data[i]
    if not short:
        key |= 1 << 62
    slot = _first_slot(key, len(slots))
    while slots[slot, KEY] != 0:
        if slots[slot, KEY] == key and (
            short or _same(data, start, stop, data, slots[slot, START], slots[slot, STOP])
        ):
            return slots[slot, CODE]
        slot = (slot + 1) & (len(slots) - 1)
    counts[NAMES] += 1
    slots[slot, KEY], slots[slot, START], slots[slot, STOP] = key, start, stop
    slots[slot, CODE] = -counts[NAMES]
    return -counts[NAMES]


@inline
def _sign(data: Any, start: int, stop: int) -> int:
    """As `common.sign`, or 2 where only that can tell."""
    first = data[start]
    if first > _ZERO:
        return 1
    if first == _ZERO and stop - start == 1:
        return 0
    for i in range(start, stop):
        if data[i] > _NINE:
            break
        if data[i] > _ZERO:
            return -1 if first == _MINUS else 1
    return 2


@kernel
def rehash(old: Any, new: Any) -> None:
    for i in range(len(old)):
        if old[i, KEY] != 0:
            slot = _first_slot(old[i, KEY], len(new))
            while new[slot, KEY] != 0:
                slot = (slot + 1) & (len(new) - 1)
            for j in range(4):
                new[slot, j] = old[i, j]


@kernel
def scan_lines(
    data: Any,
    offset: int,
    until: int,
    separator: int,
    a: int,
    b: int,
    roles: Any,
    heading: Any,
    slots: Any,
    counts: Any,
    ends: Any,
    offsets: Any,
    signs: Any,
    spans: Any,
    mutual: Any,
) -> int:
    """Read lines from `offset`, and return the offset of the first that was not read.

    `data` ends in a newline, which ends every inner loop. A `separator` of 0 is white space.
    `heading` is the header's name for the column `a`, by which a repeated header is known.
    `spans`, unless it is empty, takes where each row's weight starts and stops.
    """
    while offset < until and 2 * counts[NAMES] < len(slots):
        if data[offset] == _NEWLINE:
            offset += 1
            continue
        i, column = offset, 0
        start_a = stop_a = start_b = stop_b = weighted = timed = directed = 0
        sign, start_w, stop_w, undirected = 1, 0, 0, False
        while True:
            while _blank(data[i], separator):
                i += 1
            byte, start = data[i], i
            if byte == _NEWLINE and separator == 0:
                break
            if column == len(roles):
                return offset
            if byte == _QUOTE:
                if separator != 0 and i > offset and data[i - 1] != separator:
                    return offset
                start = i = i + 1
                while data[i] != _QUOTE:
                    if data[i] == _NEWLINE:
                        return offset
                    i += 1
                stop, i = i, i + 1
                if data[start] <= _SPACE or data[start] == _HASH or data[stop - 1] <= _SPACE:
                    return offset
                if data[i] != _NEWLINE and not (
                    data[i] == separator if separator else _blank(data[i], 0)
                ):
                    return offset
            elif byte == _OPEN and separator == 0:
                while data[i] != _NEWLINE:
                    i += 1
                stop = i
                if column <= max(a, b):
                    return offset
                if data[start + 1] == _CLOSE and i == start + 2:
                    stop = start
                elif data[start + 1] != _APOSTROPHE:
                    return offset
            else:
                while byte != _NEWLINE and byte != separator:
                    if byte <= _PERCENT:
                        if byte >= _HASH:
                            return offset
                        if separator == 0 and byte <= _SPACE:
                            break
                    i += 1
                    byte = data[i]
                stop = i
                while stop > start and data[stop - 1] <= _SPACE:
                    stop -= 1
            if column == a:
                start_a, stop_a = start, stop
            elif column == b:
                start_b, stop_b = start, stop
            elif stop > start:
                role = roles[column]
                if role == TIME:
                    timed = 1
                elif role == DIRECTION:
                    directed = int(data[start] | 32 == _LOWER_D)
                    undirected = not directed
                elif role != IGNORED:
                    weighted = 1
                    if role == WEIGHT:
                        sign, start_w, stop_w = _sign(data, start, stop), start, stop
            column += 1
            if data[i] == _NEWLINE:
                break
            i += 1
        if column != len(roles) or start_a == stop_a or start_b == stop_b or sign == 2:
            return offset
        if _same(data, start_a, stop_a, heading, 0, len(heading)):
            return offset
        row = counts[ROWS]
        ends[row, 0] = _code(data, start_a, stop_a, slots, counts)
        ends[row, 1] = _code(data, start_b, stop_b, slots, counts)
        offsets[row], signs[row], mutual[row] = offset, np.int8(sign), undirected
        if len(spans):
            spans[row, 0], spans[row, 1] = start_w, stop_w
        counts[ROWS] += 1
        counts[WEIGHTS] += weighted
        counts[TIMES] += timed
        counts[DIRECTIONS] += directed
        offset = i + 1
    return offset
