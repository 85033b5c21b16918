"""WAV files, as Hexoskin and sound cards write an ECG."""

from pathlib import Path

from spenra.readers.names import role
from spenra.values.recording import Recording, Signal


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"


def read_wav(path: Path) -> Recording:
    from scipy.io import wavfile

    fs, samples = wavfile.read(path)
    channels = samples.reshape(len(samples), -1).T
    # The format has no names, but Hexoskin's files are named for what they hold.
    name = {"ecg": "ECG", "motion": "Acceleration", "pulse": "Pleth"}.get(
        role(path.stem), "Channel"
    )
    leads = tuple(
        Signal(f"{name} {at + 1}", float(fs), channel) for at, channel in enumerate(channels)
    )
    return Recording("WAV", "ecg", leads[0].duration_s, leads=leads)
