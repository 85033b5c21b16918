"""From a pressure waveform to pulses, and from those to measures and findings."""
