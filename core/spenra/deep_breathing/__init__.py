"""The response of the heart rate to deep breathing, at six breaths a minute."""
