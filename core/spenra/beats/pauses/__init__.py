"""Stretches without beats: whether each is an asystole, a slowing or lost signal."""
