"""A small sound file of each layout, for the fuzzer to start from."""

import io
import struct
from collections.abc import Callable

import h5py
import numpy as np
import scipy.io

SUFFIXES = {"text": (".csv", ".hea"), "binary": (".mat", ".ctg", ".fhr", ".fhrm", ".fhra")}
_TIMES: dict[str, Callable[[int], object]] = {
    "seconds": lambda at: at / 4,
    "time": lambda at: at * 127,
    "timestamp": lambda at: 1615716000 + at // 4,
    "": lambda at: f"0 days 00:00:{at:02}",
    "Elapsed time": lambda at: f"'59:{57 + at / 4:06.3f}'",
    "datetime": lambda at: f"2021-11-07T01:30:{at / 2:06.3f}-04:00",
    "Date": lambda at: f"11/17/2021 1:30:{at / 4 + at % 3 / 9:06.3f} PM",
}
_ROWS = range(10)


def of(target: str) -> list[bytes]:
    if target == "scanner":
        return [b'\x08a,"b ""c""\n,d"\n1.5, -2\n"\n', b'\x0d140,25; "" ;1.234\n;;\n']
    return [
        bytes([SUFFIXES[target].index(suffix)]) + data for suffix, data in (_text if target == "text" else _binary)()
    ]


def _text() -> list[tuple[str, bytes]]:
    def table(header: str, row: Callable[[int], str]) -> str:
        return "\n".join([header, *map(row, _ROWS)]) + "\n"

    words, when = "Measurement,Monitor,Sensor", "2015-06-21 14:05:00"
    samples = ",".join(f"s{at}" for at in range(240))
    tables = [
        *(
            f"{name},FHR,UC,MRN\n" + "".join(f"{spell(at)},14{at}.25,7,1\n" for at in _ROWS)
            for name, spell in _TIMES.items()
        ),
        table("'sample interval','FHR','UC'\n'0.25 sec','bpm','kPa'", lambda at: f"{at},140,-"),
        table("# FHR UC", lambda at: f"14{at} 7"),
        table("", lambda at: f"14{at},{at % 4 * 25}"),
        table("", lambda at: f"{at}\t 14000\t 700"),
        table("Date;Time;HR1;HR3;IUP", lambda at: f"21.06.2015;14:05:0{at};140;0;7"),
        table(f"Trace DT,{words},Reading", lambda at: f"{at * 250},HR1,,US,140"),
        table(f"MRN,Trace DT,{words},Reading", lambda at: f"{at % 2},{when}.{at},UP,,TOCO,7"),
        f"Trace Identifier,Trace DT,Recorded DT,{words},{samples}\nT,{when},{when},HR1,,US{',9' * 240}\n",
    ]
    header = (
        "r 2 4 20 14:05:00 21/06/2015\nsamples.dat {0} 4(0)/bpm 12 0 0 0 0 FHR\nsamples.dat {0} 2/kPa 12 0 0 0 0 UC\n"
    )
    headers = [header.format(layout) + "#Sig2Birth 2\n" for layout in ("16", "16x4+2", "212")]
    return [(".csv", text.encode()) for text in tables] + [(".hea", text.encode()) for text in headers]


def _binary() -> list[tuple[str, bytes]]:
    def matlab(variables: dict[str, object], packed: bool = False) -> bytes:
        scipy.io.savemat(file := io.BytesIO(), variables, do_compression=packed)
        return file.getvalue()

    fhr, start = np.arange(140.0, 148), struct.pack("<I", 1_600_000_000)
    with h5py.File(hdf5 := io.BytesIO(), "w", userblock_size=512) as file:
        file["fhr"], file["info/fs"] = fhr, 4.0
    return [
        (".mat", b"MATLAB 7.3".ljust(124) + b"\0\2IM" + hdf5.getvalue()[128:]),
        (".mat", matlab({"fhr": fhr, "uc": fhr.astype("u1"), "timestamp": np.arange(8), "fs": 4})),
        (".mat", matlab({"fhr": fhr, "info": {"fs": 4.0, "name": "x"}})),
        (".mat", matlab({"fhr": fhr, "time": 736_136 + np.arange(8) / 86_400})),
        (".mat", matlab({"fhr": fhr}, packed=True)),
        (".ctg", struct.pack("<12H", *[560] * 12) * 4),
        (".fhr", start + struct.pack("<HHBB", 560, 0, 20, 0) * 250),
        (".fhrm", start * 2 + struct.pack("<HHHBB", 560, 0, 320, 20, 3) * 8),
        (".fhra", start + struct.pack("<HHBBHH", 560, 0, 20, 0, 560, 560) * 8),
    ]
