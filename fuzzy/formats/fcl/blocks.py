"""FCL text as blocks of statements. Line breaks mean nothing in it, and real files leave out semicolons."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from fuzzy.definition import check_counts
from fuzzy.formats.fcl.words import BLOCK_ENDS, BLOCK_WORDS
from fuzzy.model import shown
from fuzzy.support.errors import InputError
from fuzzy.support.files import check_line_count

_MOST_WORDS = 2_000_000
_COMMENT = re.compile(r"//.*|#.*|(?s:/\*.*?(\*/|\Z)|\(\*.*?(\*\)|\Z))")
_WORD = re.compile(r"\n|:=|\.\.|[():;,|]|(?:[^\s():;,|.]|\.(?!\.))+")


class Statement(NamedTuple):
    place: str
    words: list[str]

    @property
    def key(self) -> str:
        return self.words[0].upper()


@dataclass
class Block:
    kind: str
    name: str
    place: str
    statements: list[Statement] = field(default_factory=list)


def function_blocks(text: str) -> list[list[Block]]:
    """Each function block, followed by the blocks inside it."""
    check_line_count(text)
    text = _COMMENT.sub(_blanked, text)
    if not re.search(r"(?i)\bEND_FUNCTION_BLOCK\s+FUNCTION_BLOCK\b", text):
        check_counts(rules=len(re.findall(r"(?i)\bRULE\s++\w++\s*+:", text)))
    found: list[list[Block]] = []
    unclosed: list[Block] = []
    for statement in _statements(text):
        place, key = statement.place, statement.key
        if not unclosed and key != "FUNCTION_BLOCK":
            raise InputError(f"expected FUNCTION_BLOCK, but found {shown(statement.words[0])}", place=place)
        if key in BLOCK_ENDS and len(unclosed) == (key != "FUNCTION_BLOCK"):
            if not unclosed:
                found.append([])
            unclosed.append(Block(key, " ".join(statement.words[1:]), place))
            found[-1].append(unclosed[-1])
        elif key == BLOCK_ENDS[unclosed[-1].kind] and len(statement.words) == 1:
            unclosed.pop()
        elif key in BLOCK_WORDS or len(unclosed) == 1:
            wanted = BLOCK_ENDS[unclosed[-1].kind] if len(unclosed) > 1 else "a block such as FUZZIFY"
            raise InputError(f"expected {wanted}, but found {shown(statement.words[0])}", place=place)
        else:
            unclosed[-1].statements.append(statement)
    if unclosed:
        last = unclosed[-1]
        raise InputError(f"the file ends before this block's {BLOCK_ENDS[last.kind]}", place=last.place)
    if not found:
        raise InputError("there is no FUNCTION_BLOCK, so this is not an FCL file")
    return found


def _blanked(comment: re.Match[str]) -> str:
    if "" in comment.groups():
        line = comment.string.count("\n", 0, comment.start()) + 1
        raise InputError("a comment is never closed", place=f"line {line}")
    return " " + "\n" * comment[0].count("\n")


def _statements(text: str) -> Iterator[Statement]:
    words, lines, line = [], [], 1
    for found in islice(_WORD.finditer(text), _MOST_WORDS + 1):
        if found[0] == "\n":
            line += 1
        else:
            words.append(found[0])
            lines.append(line)
    if len(words) + line > _MOST_WORDS:
        raise InputError(f"the file has more words than the limit of {_MOST_WORDS:,}")
    upper, start = [";", *(word.upper() for word in words), "", ""], 0
    for at in range(len(words) + 1):
        if at == len(words) or words[at] == ";" or _begins_a_statement(*upper[at : at + 4]):
            if start < at:
                yield Statement(f"line {lines[start]}", words[start:at])
            start = at + (upper[at + 1] == ";")


def _begins_a_statement(before: str, word: str, after: str, second: str) -> bool:
    if before in ("TERM", "RULE", "IS", ":", ",") or after == "IS":
        return False
    if word in ("TERM", "RULE") and second in (":", ":="):
        return True
    return word in BLOCK_WORDS or after in (":", ":=") or before in ("VAR", "VAR_INPUT", "VAR_OUTPUT")
