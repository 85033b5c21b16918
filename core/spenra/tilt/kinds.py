"""What kind of thing a note tells of, by its words. Those are in `kinds.toml`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from spenra.tilt.vocabulary import phrases_in, plain_text, words_of
from spenra.values.recording import EVENT_KINDS, EventKind

_LONGEST_PHRASE = 4  # words
_LONGEST_NOTE = 300  # characters
_REACH = 3  # words, over which "no", "before" and their like act on what follows
_CLAUSE_END = re.compile(r"[,;!()\[\]|]|\.(?!\d)| - ")
_PREFIXES = ("no", "nearly", "not_yet", "after")
_OURS = "thismanoeuvre"  # stands in for its name, which the vocabulary need not have


class _Phrase(NamedTuple):
    idea: str  # a key of the vocabulary; empty for a word that is not in it
    words: str


@dataclass(frozen=True)
class Told:
    """What a note says has happened."""

    kinds: tuple[EventKind, ...] = ()  # of what happened at the time of the note
    drug: str = ""  # the vocabulary's word for a drug that was given, then or earlier


@lru_cache(maxsize=4096)  # each change of a study asks about every event
def told_in(label: str) -> Told:
    """Read a note. "No syncope", "presyncope" and "GTN not given" are not what they resemble."""
    text = plain_text(label[:_LONGEST_NOTE])
    kinds: set[str] = set()
    drug = ""
    for clause in _clauses(text):
        for at, phrase in enumerate(clause):
            if phrase.idea not in EVENT_KINDS:
                continue
            kind = _kind_meant(clause, at, is_a_question="?" in text)
            kinds.add(kind)
            if kind in ("drug", "earlier drug"):
                drug = drug or phrase.words
    return Told(tuple(kind for kind in EVENT_KINDS if kind in kinds), drug)


def manoeuvre_in(label: str, phrases: Sequence[str]) -> Literal["begins", "ends"] | None:
    """What a note says of the manoeuvre with these names. "No Valsalva" says neither."""
    names = "|".join(r"[\W_]+".join(phrase.split()) for phrase in sorted(phrases, key=len)[::-1])
    text = re.sub(rf"(?<![a-z])({names})(?![a-z])", f" {_OURS} ", plain_text(label[:_LONGEST_NOTE]))
    for whole in _clauses(text):
        clause = [
            each._replace(idea="manoeuvre") if each.words == _OURS else each for each in whole
        ]
        for at in (at for at, phrase in enumerate(clause) if phrase.words == _OURS):
            prefix = _prefix(clause, at)
            if prefix in ("no", "not_yet", "after") or _suffix(clause, at) == "withheld":
                continue
            return "ends" if any(phrase.idea == "over" for phrase in clause) else "begins"
    return None


def _kind_meant(clause: list[_Phrase], at: int, is_a_question: bool) -> str:
    """The kind that a phrase has in its clause, "earlier drug", or nothing."""
    kind, prefix, suffix = clause[at].idea, _prefix(clause, at), _suffix(clause, at)
    is_a_faint = kind == "unconscious"
    if prefix == "no" or suffix == "withheld":
        return ""
    if prefix == "not_yet":
        return ""
    if is_a_faint and (prefix == "nearly" or is_a_question):
        return "symptom"
    if is_a_faint and "over" in (prefix, suffix):
        return "conscious"
    if prefix == "after" or "over" in (prefix, suffix):
        return "earlier drug" if kind == "drug" else ""
    if kind == "drug" and is_a_question:
        return ""
    return kind


def _prefix(clause: list[_Phrase], at: int) -> str:
    """The idea of the word, such as "no" or "before", that governs the phrase at this place."""
    for back in range(at - 1, max(at - 1 - _REACH, -1), -1):
        idea = clause[back].idea
        if idea == "or" and back > 0 and clause[back - 1].idea in EVENT_KINDS:
            return _prefix(clause, back - 1)
        if idea == "over":  # "end of syncope" ends a faint, but "stop: syncope" tells of one
            is_joined = at == back + 2 and clause[back + 1].idea == "of"
            return idea if is_joined or (at == back + 1 and clause[at].idea == "drug") else ""
        if idea in _PREFIXES:
            return idea
        if idea in EVENT_KINDS:
            return ""
    return ""


def _suffix(clause: list[_Phrase], at: int) -> str:
    """ "withheld" or "over" where the words after a phrase take it back, and otherwise nothing."""
    following = clause[at + 1 :]
    for place, phrase in enumerate(following):
        is_last = place == len(following) - 1
        if phrase.idea in EVENT_KINDS and phrase.idea != clause[at].idea:
            break
        if phrase.idea == "withheld" or (phrase.idea == "no" and is_last and place == 0):
            return "withheld"
        if phrase.idea == "over" and is_last and place == 0:
            return "over"
    return ""


def _clauses(text: str) -> list[list[_Phrase]]:
    clauses: list[list[_Phrase]] = []
    for part in _CLAUSE_END.split(text):
        phrases = _phrases(words_of(part))
        if clauses and phrases and phrases[0].idea == "withheld":  # as in "GTN (not given)"
            clauses[-1] += phrases
            continue
        clauses.append([])
        for phrase in phrases:
            if phrase.idea == "but":
                clauses.append([])
            else:
                clauses[-1].append(phrase)
    return clauses


def _phrases(words: list[str]) -> list[_Phrase]:
    """Cut words into the longest phrases that the vocabulary has."""
    phrases, at = [], 0
    while at < len(words):
        lengths = range(min(_LONGEST_PHRASE, len(words) - at), 1, -1)
        length = next((n for n in lengths if tuple(words[at : at + n]) in _ideas()), 1)
        own = tuple(words[at : at + length])
        phrases.append(_Phrase(_ideas().get(own, ""), " ".join(own)))
        at += length
    return phrases


@cache
def _ideas() -> dict[tuple[str, ...], str]:
    shared = phrases_in("vocabulary.toml").items()
    of_kinds = {phrase: idea for phrase, idea in shared if idea in ("symptom", "drug")}
    return of_kinds | phrases_in("kinds.toml")
