"""A PDF report on a million p-values with its whole table: seconds and megabytes."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from adjust import main_input

TARGET_SECONDS, TARGET_MEGABYTES = 30, 3

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pd.DataFrame({"p": main_input(10**6)}).to_csv(folder / "in.csv", index_label="id")
        times = {}
        for output in ("alone.csv", "report.pdf"):
            start = time.perf_counter()
            command = [sys.executable, "-m", "mtreport", "adjust", "in.csv", "-o", output]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            times[output] = time.perf_counter() - start
        seconds, size = times["report.pdf"], (folder / "report.pdf").stat().st_size / 1e6
        rows = len(pd.read_csv(folder / "report-full.csv"))
    print(f"{seconds:.1f} s (target {TARGET_SECONDS}), {size:.2f} MB (target {TARGET_MEGABYTES})")
    print(f"{seconds / times['alone.csv']:.1f} times as long as the CSV alone; {rows:,} rows")
