"""Unpacks zip method 6, "implode". The Toronto archive dates from 1996 and uses it; `zipfile` cannot."""

from zipfile import BadZipFile

METHOD = 6
_LARGE_WINDOW, _CODED_LITERALS = 0b010, 0b100  # an entry's flag bits
_LONG_MATCH = 63

Tree = list[tuple[int, int]]  # the symbol and its length in bits, indexed by the next bits of the stream


class _Bits:
    """Reads from the least significant bit of each byte."""

    def __init__(self, raw: bytes) -> None:
        self.raw, self.position = raw, 0

    def peek(self) -> int:
        start = self.position >> 3
        return int.from_bytes(self.raw[start : start + 3], "little") >> (self.position & 7)

    def take(self, count: int) -> int:
        value = self.peek() & ((1 << count) - 1)
        self.position += count
        return value

    def symbol(self, tree: Tree) -> int:
        value, length = tree[self.peek() & (len(tree) - 1)]
        self.position += length
        return value


def explode(packed: bytes, flags: int, size: int) -> bytes:
    bits, out = _Bits(packed), bytearray()
    literals = _read_tree(bits, 256) if flags & _CODED_LITERALS else None
    lengths, distances = _read_tree(bits, 64), _read_tree(bits, 64)
    low_bits, shortest = 7 if flags & _LARGE_WINDOW else 6, 3 if literals else 2
    while len(out) < size:
        if bits.position > 8 * len(packed):
            raise BadZipFile
        if bits.take(1):
            out.append(bits.symbol(literals) if literals else bits.take(8))
            continue
        distance = 1 + bits.take(low_bits) + (bits.symbol(distances) << low_bits)
        length = bits.symbol(lengths)
        length += shortest + (bits.take(8) if length == _LONG_MATCH else 0)
        start = len(out) - distance
        # Before its start the output counts as zeros, and a match may run on into its own copy.
        match = out[start : start + length] if start >= 0 else bytes(-start) + out
        out += (match * (length // len(match) + 1))[:length]
    return bytes(out[:size])


def _read_tree(bits: _Bits, symbols: int) -> Tree:
    """Run-length coded bit lengths. The codes are the canonical prefix codes with every bit inverted."""
    lengths = []
    for _ in range(bits.take(8) + 1):
        length = bits.take(4) + 1
        lengths += [length] * (bits.take(4) + 1)
    longest = max(lengths)
    if len(lengths) != symbols or sum(1 << (longest - length) for length in lengths) != 1 << longest:
        raise BadZipFile
    tree, code = [(0, 0)] * (1 << longest), 0
    for length, symbol in sorted(zip(lengths, range(symbols), strict=True)):
        inverted = f"{(1 << longest) - 1 - code:0{longest}b}"[:length]
        tree[int(inverted[::-1], 2) :: 1 << length] = [(symbol, length)] * (1 << (longest - length))
        code += 1 << (longest - length)
    return tree
