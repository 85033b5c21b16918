"""Colours by role. The postures' are from Okabe and Ito's colour-blind-safe set."""

LIGHT = {
    "paper": "#ffffff",
    "ink": "#1f2933",
    "muted": "#5f6b7a",
    "faint": "#aab4c0",
    "accent": "#5b3fa8",
    "soft": "#a595d6",
    "alert": "#c62828",
    "warm": "#b8480a",
    "supine": "#0072b2",
    "tilt": "#d98200",
    "stand": "#009e73",
    "transition": "#8a939e",
    "other": "#cc79a7",
}
DARK = LIGHT | {
    "paper": "#1c2026",
    "ink": "#e4e8ee",
    "muted": "#a3adba",
    "faint": "#5a6470",
    "accent": "#c3b0ff",
    "soft": "#7a6bb0",
    "alert": "#ff7b72",
    "warm": "#ff9d66",
    "supine": "#56b4e9",
    "tilt": "#f0ab28",
    "stand": "#2fc79b",
}

BAND_OPACITY = {"supine": 0.07, "tilt": 0.22, "stand": 0.28, "transition": 0.12, "other": 0.16}
"""Upright bands are the darker ones, so that they also read in greyscale."""

MARKER_COLOURS = {
    "unconscious": "alert",
    "pause": "alert",
    "finding": "warm",
    "drug": "accent",
    "symptom": "ink",
    "conscious": "stand",
}
"""By the kind of marker. Each kind also has a shape of its own; any other kind is muted."""
