"""From files to the events table, for 1 and 10 million simulated fixes: `python -m benchmarks.reading`.

Thirty animals are followed at 1 Hz, with a little of each field fault. Each measurement is a fresh process.
With `--logs`, it times the reading of a log of 200 animals for 90 days instead, as bouts and as scans.
Needs a Unix system, and about 1 GB in the temporary folder.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ANIMALS = 30
LAYOUTS = ("plain", "collars", "movebank")
MAX_SECONDS, MAX_GB, MAX_RATIO = 60, 3, 12
COWS, DAYS = 200, 90
LOGS = {"bouts.csv": 10, "scans.parquet": 60}  # the seconds that each may take
MAX_LOG_GB = 2.5


def write_study(folder: Path, layout: str, fixes: int) -> None:
    """A herd that walks 20 s in every 80, as a plain table, a GPS file per animal or one Movebank export."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv

    rng = np.random.default_rng(0)
    seconds = np.arange(-(-fixes // ANIMALS))
    cycle, phase = np.divmod(seconds, 80)
    stamps = pa.array(np.datetime64("2024-05-20T06:00:00") + seconds).cast(pa.string())
    tables = []
    for animal in range(ANIMALS):
        leave = 20 + rng.uniform(0, 8, cycle[-1] + 1)
        s = 20 * cycle + np.clip(phase - leave[cycle], 0, 20) + 0.3 * animal
        place = 400 * np.exp(1j * s / 400) + 150 * np.exp(1j * s / 1100) + rng.uniform(0, 3)
        place += rng.normal(0, 0.03, (len(s), 2)) @ [1, 1j] + 5000 * (rng.random(len(s)) < 1e-4)
        rows = np.repeat(seconds, rng.choice(3, len(s), p=[0.001, 0.998, 0.001]))  # lost, and written twice
        name = pa.repeat(f"a{animal}", len(s))
        lon, lat = (5 + place.real / 78_847).round(7), (45 + place.imag / 111_132).round(7)
        if layout == "plain":
            columns = {"time": seconds, "id": name, "x": place.real.round(2), "y": place.imag.round(2)}
            tables.append(pa.table({"group": pa.repeat("herd", len(s))} | columns).take(rows))
        elif layout == "movebank":
            columns = {
                "visible": np.ones(len(s), bool),
                "timestamp": stamps,
                "individual-local-identifier": name,
            }
            tables.append(pa.table(columns | {"location-long": lon, "location-lat": lat}).take(rows))
        else:
            columns = {
                "date": pc.utf8_slice_codeunits(stamps, 0, 10),
                "time": pc.utf8_slice_codeunits(stamps, 11),
            }
            csv.write_csv(pa.table(columns | {"lon": lon, "lat": lat}).take(rows), folder / f"a{animal}.csv")
    if tables:
        table = pa.concat_tables(tables)
        csv.write_csv(table.sort_by("time") if layout == "plain" else table, folder / "tracks.csv")


def write_log(file: Path) -> None:
    """Cows that stand, and between times lie or feed, in bouts of 26 minutes on average."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv, parquet

    rng, tables = np.random.default_rng(0), []
    midnight, minutes = np.datetime64("2025-03-03T00:00:00"), np.arange(0, DAYS * 86400, 60)
    for cow in range(COWS):
        edges = np.cumsum(np.append(0, 1 + rng.exponential(1555, 100 * DAYS).astype(int)))
        edges = np.append(edges[edges < DAYS * 86400], DAYS * 86400)
        doing = np.arange(len(edges) - 1) % 2 * rng.integers(1, 3, len(edges) - 1)
        columns = {"start": midnight + edges[:-1], "end": midnight + edges[1:]}
        if file.stem == "scans":
            columns, doing = {"time": midnight + minutes}, doing[np.searchsorted(edges, minutes, "right") - 1]
        who = {"group": pa.repeat("pen1", len(doing)), "id": pa.repeat(f"cow{cow:03}", len(doing))}
        behaviour = pa.array(["standing", "lying", "feeding"]).take(doing)
        tables.append(pa.table(who | {"behaviour": behaviour} | columns))
    (csv.write_csv if file.suffix == ".csv" else parquet.write_table)(pa.concat_tables(tables), file)


def time_logs() -> int:
    """Print what `stopgo check` takes for each form of the log, and return 1 if a target is missed."""
    missed = False
    print(f"{'log':14} {'wall s':>7} {'CPU s':>7} {'peak GB':>8}")
    for name, most in LOGS.items():
        with tempfile.TemporaryDirectory() as scratch:
            measure(__file__, "--logs", "--write", Path(scratch, name))
            wall, cpu, peak = measure("-m", "stopgo", "check", scratch)
        print(f"{name:14} {wall:7.1f} {cpu:7.1f} {peak:8.2f}", flush=True)
        missed |= wall > most or peak > MAX_LOG_GB
    print(f"Targets: {'MISSED' if missed else 'met'}")
    return int(missed)


def measure(*command: str | Path) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of CPU, and the peak GB of the largest process."""
    start = time.perf_counter()
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen([sys.executable, *map(str, command)], stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            raise SystemExit(log.read().decode(errors="replace"))
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak


def main() -> int:
    """Print the table, and return 1 if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fixes", type=int, default=10_000_000, help="size of the larger study")
    parser.add_argument("--layout", choices=LAYOUTS, help="only this layout")
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="only write the study there")
    parser.add_argument("--logs", action="store_true", help="time logs of behaviour, and not tracks")
    arguments = parser.parse_args()
    if arguments.logs and arguments.write:
        write_log(arguments.write)
        return 0
    if arguments.logs:
        return time_logs()
    if arguments.write:
        arguments.write.mkdir(parents=True)
        write_study(arguments.write, arguments.layout or LAYOUTS[0], arguments.fixes)
        return 0
    missed = False
    print(
        f"{'layout':8} {'fixes':>11} {'command':19} {'wall s':>7} {'CPU s':>7} {'peak GB':>8} {'events':>7}"
    )
    for layout in [arguments.layout] if arguments.layout else LAYOUTS:
        walls = []
        for fixes in (arguments.fixes // 10, arguments.fixes):
            with tempfile.TemporaryDirectory() as scratch:
                study, out = Path(scratch, "study"), Path(scratch, "out")
                # Written elsewhere, because a child's peak memory starts from its parent's.
                measure(__file__, "--write", study, "--layout", layout, "--fixes", str(fixes))
                row = f"{layout:8} {fixes:11,} " + "{:19} {:7.1f} {:7.1f} {:8.2f}"
                print(row.format("check", *measure("-m", "stopgo", "check", study)), flush=True)
                wall, cpu, peak = measure("-m", "stopgo", "run", study, "--out", out, "--until", "events")
                events = len((out / "data/processed/study/events.csv").read_text().splitlines()) - 1
                print(row.format("run --until events", wall, cpu, peak), f"{events:7,}", flush=True)
            walls.append(wall)
            missed |= wall > MAX_SECONDS or peak > MAX_GB or not events
        print(f"{layout}: ten times the data takes {walls[1] / walls[0]:.1f} times as long")
        missed |= walls[1] > MAX_RATIO * walls[0]
    print(f"Targets ({MAX_SECONDS} s, {MAX_GB} GB, {MAX_RATIO} times): {'MISSED' if missed else 'met'}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
