"""What a note says about posture. It moves the posture only if all of it is understood."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from spenra.tilt.segments import Posture
from spenra.tilt.vocabulary import Token, tokens_of

_LEAST_TILT_DEGREES, _MOST_TILT_DEGREES = 20, 90
_LEAST_BARE_DEGREES = 45  # where nothing says that a number is an angle
_MOST_ORDINAL = 9  # as in "Tilt 2"
_LONGEST_NOTE = 200  # characters

_POSTURES = ("supine", "upright", "stand", "sit", "rest", "tilt")
_SUBJECTS = (*_POSTURES, "table", "test")
_EXPANSIONS = {"passive": ("upright",), "raising": ("tilt", "up"), "lowering": ("tilt", "down")}

Clause = list[Token]


@dataclass(frozen=True)
class Move:
    posture: Posture
    is_explicit: bool = False  # it has a direction, an angle, a start or an end
    ends_movement: bool = False  # as "end of tilt up" does


@lru_cache(maxsize=4096)  # each redraw asks about every event
def move_in(label: str) -> Move | None:
    tokens = tokens_of(label[:_LONGEST_NOTE])
    ideas = [token.idea for token in tokens]
    if has_reason := "because" in ideas:
        tokens = tokens[: ideas.index("because")]
    if any(token.idea == "unknown" for token in tokens):
        return None
    if {"passive", "end"} <= set(ideas) and not {"down", "lowering", "supine"} & set(ideas):
        return None
    clauses = [_tidied(clause) for clause in _split(tokens)]
    signs = [clause for clause in clauses if _has(clause, "sign")]
    moves = [(clause, move) for clause in _joined(clauses) if (move := _move_of(clause))]
    if not moves:
        return None
    clause, move = moves[-1]
    if move.is_explicit or not (signs or has_reason):
        return move
    # "Syncope, supine" tells of a move. "Dizzy standing" and "Standing BP 110/70" do not.
    lies_down = move.posture == "supine" and _has(clause, "supine")
    return move if lies_down and not any(_has(own, "supine") for own in signs) else None


def hints_at_a_move(label: str, upright: bool) -> bool:
    """Whether a note that is not understood has the words of a move out of this posture."""
    tokens = [token for clause in _split(tokens_of(label[:_LONGEST_NOTE])) for token in clause]
    ideas = [token.idea for token in tokens if token.idea != "filler"]
    pairs = {frozenset(pair) for pair in pairwise(ideas)}
    ways = ("down", "end", "abort") if upright else ("up", "angle")
    directed = any({what, way} in pairs for what in ("tilt", "table") for way in ways)
    return "unknown" in ideas and directed


def _has(clause: Clause, *ideas: str) -> bool:
    return any(token.idea in ideas for token in clause)


def _split(tokens: list[Token]) -> list[Clause]:
    clauses: list[Clause] = [[]]
    for token in tokens:
        if token.idea == "stop":
            clauses.append([])
        else:
            clauses[-1] += [
                Token(idea, token.value) for idea in _EXPANSIONS.get(token.idea, [token.idea])
            ]
    return clauses


def _tidied(clause: Clause) -> Clause:
    """Without fillers, without the posture that is left, and with "BP down" as a mere sign."""
    kept: Clause = []
    skipping = False
    for at, token in enumerate(clause):
        following = clause[at + 1].idea if at + 1 < len(clause) else ""
        if token.idea in ("up", "down", "end", "start", "abort") and following not in (
            "tilt",
            "table",
        ):
            before = kept[-1].idea if kept else ""
            rest = [later.idea for later in clause[at + 1 :] if later.idea != "filler"]
            if before == "sign" or (before not in _SUBJECTS and rest[:1] == ["sign"]):
                continue
        if token.idea == "context":
            skipping = True
        elif skipping and token.idea != "filler":
            skipping = token.idea == "time" and following in _POSTURES
            skipping |= token.idea in _SUBJECTS and following in ("up", "down", "test")
            kept += [token] if token.idea == "sign" else []
        elif token.idea != "filler":
            kept.append(token)
    return kept


def _joined(clauses: list[Clause]) -> list[Clause]:
    """A clause with no subject belongs to its neighbour, as in "Tilt: down"."""
    joined: list[Clause] = [[]]
    for clause in clauses:
        if _has(clause, *_SUBJECTS) and _has(joined[-1], *_SUBJECTS):
            joined.append([])
        joined[-1] += [token for token in clause if token.idea != "sign"]
    return joined


def _move_of(clause: Clause) -> Move | None:
    postures = [token.idea for token in clause if token.idea in _POSTURES]
    moves_table = _has(clause, "tilt", "table")
    way = _way(clause, moves_table or _has(clause, "upright"))
    ends, starts = _has(clause, "end", "abort"), _has(clause, "start")
    last = postures[-1] if postures else ""
    if way == "unclear" or ("rest" in postures and {"stand", "upright", "sit"} & {*postures}):
        return None
    if last in ("tilt", "upright") and postures[0] == "stand" and not moves_table:
        last = "stand"  # "standing upright"
    if ends and starts:  # "supine end tilt start"
        ends = len(postures) < 2 or postures[0] not in ("supine", "rest")

    if last == "sit":
        return None if ends or way == "down" else Move("other")
    if last in ("supine", "rest"):
        only_lying = all(posture in ("supine", "rest") for posture in postures)
        if way in ("up", "angle") or (ends and only_lying and not _has(clause, "test")):
            return None
        return Move("supine", is_explicit=way == "down" or moves_table or (ends and not only_lying))
    if way == "down":
        named = moves_table or _has(clause, "angle")
        return Move("supine", True, ends) if named and last != "stand" else None

    upright: Posture = "stand" if last == "stand" else "tilt"
    if way == "up" and (last or moves_table):
        return None if _has(clause, "abort") else Move(upright, True, ends)
    if ends:
        is_about_the_test = last or _has(clause, "test") or way == "angle"
        return Move("supine", True) if is_about_the_test or _has(clause, "abort") else None
    if way == "angle":
        return Move(upright, is_explicit=True)
    if not last or _has(clause, "test") or (_has(clause, "time") and not starts):
        return None  # "Tilt 20 min" tells how long it has lasted
    return Move(upright, is_explicit=starts)


def _way(clause: Clause, numbers_are_angles: bool) -> str:
    """ "up", "down", "angle" for a tilt given only by its angle, "unclear", or nothing."""
    words = {token.idea for token in clause} & {"up", "down"}
    angles = [
        token
        for token in clause
        if token.idea == "angle"
        or (token.idea == "number" and numbers_are_angles and not 0 < token.value <= _MOST_ORDINAL)
    ]
    if not angles:
        if words == {"up", "down"}:  # "tilt back up", or "tilt up and down"
            return "up" if [t.idea for t in clause if t.idea in words][-1] == "up" else "unclear"
        return "".join(words)
    degrees = angles[-1].value
    if degrees <= 0:
        return "unclear" if "up" in words else "down"
    is_stated = angles[-1].idea == "angle" or "up" in words
    if (_LEAST_TILT_DEGREES if is_stated else _LEAST_BARE_DEGREES) <= degrees <= _MOST_TILT_DEGREES:
        return "up" if "up" in words else "unclear" if words else "angle"
    return "unclear"
