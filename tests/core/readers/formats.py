"""Writers of one small ECG or RR series in each format."""

import gzip
import json
import struct
from datetime import date, time

import edfio
import numpy as np
import wfdb
from fitdecode.utils import compute_crc
from scipy.io import savemat, wavfile

from tests.making import rr_ms, short_ecg, write_lines

FS = 250
ECG = short_ecg()[0][: 30 * FS]
RR = rr_ms(120)


def edf(folder, wide=False):
    file, signal = (edfio.Bdf, edfio.BdfSignal) if wide else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(np.sin(np.arange(300.0)), 10, label="Resp"),
        signal(ECG, FS, label="ECG II", physical_dimension="mV"),
    ]
    file(
        signals,
        patient=edfio.Patient(code="P7", sex="F", birthdate=date(1990, 6, 2), name="Ann_Lee"),
        recording=edfio.Recording(startdate=date(2024, 6, 1)),
        starttime=time(9, 30),
        annotations=[edfio.EdfAnnotation(12.5, None, "Tilt 70x")],
    ).write(path := folder / "a.edf")
    path.write_bytes(path.read_bytes().replace(b"70x", "70°".encode("latin-1")))
    return path


def long_edf(folder):
    """Longer than what is kept in memory of it."""
    signal = edfio.EdfSignal(np.resize(ECG, 2400 * FS), FS, label="ECG")
    edfio.Edf([signal]).write(path := folder / "long.edf")
    return path


def ishne(folder):
    header = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    struct.pack_into("<3i", header, 14, len(ECG), 522, 522)
    struct.pack_into("<3h", header, 138, 1, 6, 2024)
    struct.pack_into("<6h", header, 150, 9, 30, 0, 2, 6, 15)
    struct.pack_into("<2h", header, 206, 1000, 1000)
    struct.pack_into("<h", header, 272, FS)
    (path := folder / "a.ecg").write_bytes(
        header + (np.c_[ECG, -ECG] * 1000).round().astype("<i2").tobytes()
    )
    return path


def wfdb_record(folder, name="a", ecg=ECG):
    wfdb.wrsamp(
        name,
        FS,
        ["mmHg", "mV"],
        ["ABP", "II"],
        np.c_[90 + ecg, ecg],
        fmt=["16", "16"],
        write_dir=str(folder),
    )
    return folder / f"{name}.hea"


def hrm(folder):
    settings = (
        "[Params]",
        "Version=106",
        "Date=20240601",
        "StartTime=09:30:00.0",
        "Interval=238",
        "",
        "[HRData]",
    )
    return write_lines(folder / "a.hrm", settings, RR, newline="\r\n")


def fit(folder, messages=None, first_s=10**9):
    """Each message is a time and an interval, or a time and None for a record."""
    body = struct.pack("<BBBHB3B", 0x40, 0, 0, 78, 1, 0, 4, 0x84)
    body += struct.pack("<BBBHB3B", 0x41, 0, 0, 20, 1, 253, 4, 0x86)
    for time_s, rr in messages or [(0, rr) for rr in RR]:
        body += (
            struct.pack("<BHH", 0, rr, 0xFFFF) if rr else struct.pack("<BI", 1, first_s + time_s)
        )
    content = struct.pack("<BBHI4s", 12, 16, 100, len(body), b".FIT") + body
    (path := folder / "a.fit").write_bytes(content + struct.pack("<H", compute_crc(content)))
    return path


def labchart(folder):
    def block(seconds, part):
        top = (
            "Interval=\t4 ms",
            f"ExcelDateTime=\t{45444.375 + seconds / 86400:.12f}\t06/01/24",
            "ChannelTitle=\tFlow\tECG",
            "Range=\t10 V\t2 mV",
        )
        rows = [f"{at / FS}\t0.5\t{value}" for at, value in enumerate(part)]
        rows[500] += "\t#* Tilt up "
        return [*top, *rows]

    return write_lines(
        folder / "a.txt", block(0, ECG[:4000]), block(20, ECG[4000:]), newline="\r\n"
    )


def opensignals(folder):
    device = {
        "sensor": ["EDA", "ECG"],
        "label": ["A1", "A2"],
        "column": ["nSeq", "I1", "A1", "A2"],
        "sampling rate": FS,
    }
    rows = (f"{at % 16}\t0\t{at % 7}\t{512 + round(300 * value)}\t" for at, value in enumerate(ECG))
    return write_lines(
        folder / "a.txt",
        "# OpenSignals Text File Format",
        "# " + json.dumps({"00": device}),
        "# EndOfHeader",
        rows,
    )


def bids(folder):
    described = {"SamplingFrequency": FS, "StartTime": -2.5, "Columns": ["respiratory", "cardiac"]}
    (folder / "sub-1_physio.json").write_text(json.dumps(described))
    write_lines(folder / "sub-1_events.tsv", "onset\tduration\ttrial_type", "10\t0\ttilt")
    (path := folder / "sub-1_physio.tsv.gz").write_bytes(
        gzip.compress("".join(f"{at % 9}\t{v}\n" for at, v in enumerate(ECG)).encode())
    )
    return path


def polar_ecg(folder):
    header = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]"
    rows = (
        f"2024-06-01T09:30:{at // 73 * 73 / FS:06.3f};"
        f"{599_616_000_000_000_000 + at * 4_000_000};{at * 4.0};{round(1000 * v)}"
        for at, v in enumerate(ECG)
    )
    return write_lines(folder / "a.txt", header, rows)


def empatica(folder):
    rows = np.delete(
        [f"{10 + t / 1000},{rr / 1000}" for t, rr in zip(np.cumsum(RR), RR, strict=True)],
        range(40, 60),
    )
    return write_lines(folder / "IBI.csv", "1717234200.000000, IBI", rows)


def ecg_table(folder):
    rows = (f"{1.6e9 + at / FS:.3f},{round(1000 * value)}" for at, value in enumerate(ECG))
    return write_lines(folder / "a.csv", "Timestamp,Sample", rows)


def wav(folder):
    wavfile.write(path := folder / "ECG_I.wav", FS, (ECG * 1000).round().astype(np.int16))
    return path


def matlab_matrix(folder):
    columns = np.c_[np.arange(len(ECG)) / FS, ECG]
    savemat(path := folder / "a.mat", {"test": {"data": columns, "weight": 70}})
    return path


def matlab_vector(folder):
    savemat(path := folder / "a.mat", {"ecg": ECG, "Fs": FS, "resp": ECG[:900]})
    return path


def matlab_of_physionet(folder):
    savemat(path := folder / "am.mat", {"val": (ECG[None] * 1000 + 5).astype(np.int16)}, format="4")
    described = "Sampling frequency: 250 Hz", "Row\tSignal\tGain\tBase\tUnits", "1\tII\t1000\t5\tmV"
    write_lines(folder / "am.info", described)
    return path


def matlab_of_labchart(folder):
    variables = {
        "data": np.r_[ECG[:4000], ECG[:4000] * 0, ECG[4000:]],
        "datastart": [[1, 8001], [4001, -1]],
        "dataend": [[4000, 11500], [8000, -1]],
        "titles": ["EKG  ", "Andet"],
        "unittext": ["V"],
        "unittextmap": [[1, 1], [1, -1]],
        "samplerate": [[FS, FS], [FS, 0]],
        "tickrate": [FS, FS],
        "blocktimes": [739404.375, 739404.375 + 20 / 86400],
        "comtext": ["Tilt up"],
        "com": [[-1, 2, 500, 1, 1]],
    }
    savemat(path := folder / "a.mat", variables)
    return path


def movesense(folder):
    packets = [
        {
            "ecg": {
                "Timestamp": 9000 + at * 4,
                "Samples": (ECG[at : at + 16] * 1000).round().tolist(),
            }
        }
        for at in range(0, len(ECG), 16)
    ]
    return write_lines(folder / "a.json", json.dumps({"data": packets}))


def rr_list(folder):
    return write_lines(folder / "a.txt", RR)


def suunto(folder):
    data = " ".join(map(str, RR))
    log = f'<sml xmlns="urn:a"><DeviceLog><R-R><Data>{data}</Data></R-R></DeviceLog></sml>'
    return write_lines(folder / "a.sml", '<?xml version="1.0"?>', log)


def kubios(folder):
    """Two samples that overlap, under a table of other results."""
    ends_s, rr_s = RR.cumsum() / 1000, RR / 1000
    results = (f" ,{at},812.1,26.2,75.0,23.6,4.1" for at in range(1200))
    heading = (
        " ,Time,RR interval,Frequency,Time,RR interval,Frequency",
        " ,(s),(s),(Hz),(s),(s),(Hz)",
    )
    rows = (
        f" ,{ends_s[at]},{rr_s[at]},0.1,{ends_s[at + 50]},{rr_s[at + 50]},0.1" for at in range(70)
    )
    return write_lines(folder / "a_hrv.csv", "HRV ANALYSIS RESULTS", results, "", heading, rows)


def wfdb_annotations(folder):
    samples = np.r_[100, 100 + np.round(RR.cumsum() / 4)].astype(int)
    wfdb.wrann("a", "qrs", samples, ["N"] * len(samples), write_dir=str(folder))
    return write_lines(folder / "a.hea", "a 0 250")


OF_ECG = (
    edf,
    ishne,
    wfdb_record,
    labchart,
    opensignals,
    bids,
    polar_ecg,
    ecg_table,
    wav,
    matlab_matrix,
    matlab_vector,
    matlab_of_physionet,
    matlab_of_labchart,
    movesense,
)
OF_INTERVALS = (rr_list, hrm, fit, empatica, suunto, kubios, wfdb_annotations)
