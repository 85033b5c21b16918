"""The frozen values that every stage passes on."""
