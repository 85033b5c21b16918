"""From a study to its result. `pipeline.analyse` is the way in."""
