"""Turns a note into the ideas that its words stand for. The words are in `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files
from typing import NamedTuple

_SIGNS = ("sign", "symptom", "drug")
_LONGEST_PHRASE = 4  # words
_PIECES = re.compile(
    r"(?P<sign>\d{2,3} ?/ ?\d{2,3})|(?P<time>\d+:\d\d)|(?P<filler># ?\d+|\d(?:st|nd|rd|th)\b)"
    r"|(?P<number>(?:(?<![\w°])-)?\d+(?:\.\d+)?)|(?P<word>[^\W\d_]+|[°'\"])"
    r"|(?P<stop>[,;:.()\[\]/|!]| - )|(?P<unknown>\?)"
)
_SYMBOLS: dict[tuple[str, ...], str] = {("°",): "degrees", ("'",): "time", ('"',): "time"}


class Token(NamedTuple):
    idea: str  # a key of the vocabulary, or "angle", "number", "stop" or "unknown"
    value: float = 0.0


@cache
def phrases_in(file_name: str) -> dict[tuple[str, ...], str]:
    """Read a vocabulary: the idea of each phrase. Of two languages, the earlier one's holds."""
    languages = tomllib.loads(files("spenra.tilt").joinpath(file_name).read_text("utf-8"))
    ideas: dict[tuple[str, ...], str] = {}
    for entries in languages.values():
        for idea, phrases in entries.items():
            for phrase in phrases.split(","):
                ideas.setdefault(tuple(phrase.split()), idea)
    return ideas


@cache
def _ideas() -> dict[tuple[str, ...], str]:
    return phrases_in("vocabulary.toml") | _SYMBOLS


def known_words() -> frozenset[str]:
    return frozenset(word for phrase in _ideas() for word in phrase)


def plain_text(label: str) -> str:
    """In lower case, without accents, and with `TiltUp` as two words."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", label.replace("º", "°").replace("˚", "°"))
    letters = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    text = re.sub(r"(?<=\b[ld])['’]", " ", re.sub(r"[–—−]", "-", text))
    return " ".join(text.replace("’", "'").replace("′", "'").split())


def words_of(label: str) -> list[str]:
    """The words and numbers of a note, as the vocabularies spell them."""
    return re.findall(r"[^\W\d_]+|\d+", plain_text(label))


def tokens_of(label: str) -> list[Token]:
    """For a move, a symptom or a drug is a sign like any other."""
    return [Token("sign") if token.idea in _SIGNS else token for token in _tokens(label)]


def _tokens(label: str) -> list[Token]:
    text = plain_text(label).replace("b/c", "b c").replace("i.v.m", "ivm")
    pieces = [(found.lastgroup or "", found[0]) for found in _PIECES.finditer(text)]
    tokens: list[Token] = []
    while pieces:
        kind, piece = pieces[0]
        idea, length = _phrase_at(pieces) if kind == "word" else (kind, 1)
        del pieces[:length]
        if idea in ("degrees", "time") and kind == "word":
            if tokens and tokens[-1].idea == "number":
                tokens[-1] = Token("angle" if idea == "degrees" else "time", tokens[-1].value)
        elif idea == "number" and tokens and tokens[-1].idea in _SIGNS:  # as in "HR 120"
            continue
        else:
            tokens.append(Token(idea, float(piece) if idea == "number" else 0.0))
    return tokens


def _phrase_at(pieces: list[tuple[str, str]]) -> tuple[str, int]:
    for length in range(min(_LONGEST_PHRASE, len(pieces)), 0, -1):
        if idea := _ideas().get(tuple(piece for _, piece in pieces[:length])):
            return idea, length
    return "unknown", 1
