"""Classes each beat and interval as usable, ectopic or an artefact."""
