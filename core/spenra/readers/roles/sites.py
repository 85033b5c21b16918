"""Which of several pressures of one patient is preferred, as far as their names tell."""

from spenra.readers.names import says

_CORRECTED = r"\b(re|re ?(sys|dia|map|b?ap)|brach\w*|hc|height|corr\w*|reconstr\w*|recon)\b"
_RAW = r"\b(fi|fi ?(sys|dia|map|ap)|finger|raw|uncorr\w*)\b"
_CUFF = r"\b(n|ni)bp|\b(cuff|arm|osc\w*|manschette)\b"

IS_CORRECTED = "is brachial or corrected for height"


def site_merit(name: str) -> int:
    """2 for a pressure at the level of the heart, 0 for a finger's own, and 1 for any other."""
    if says(name, _CORRECTED) and not says(name, r"\b(un|not |no )(corr|hc|height)"):
        return 2
    return 0 if says(name, _RAW) else 1


def is_named_as_cuff(name: str) -> bool:
    """A hint and no more, since "NIBP" also names the waveform of some finger cuffs."""
    return says(name, _CUFF)
