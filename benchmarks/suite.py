"""What `make bench` runs: each benchmark in a process of its own, so that its memory is its own.

Needs the reference data and the `bench` dependency group.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satscan", type=Path, help="SaTScan's batch program.")
    given = parser.parse_args()
    spain = Path(os.environ.get("SMALLAREA_REFERENCE_DATA", ""), "spain/diseasepop.txt")
    if not spain.exists():
        sys.exit("Set SMALLAREA_REFERENCE_DATA to the reference data: see CONTRIBUTING.md.")
    satscan = ["--satscan", given.satscan] if given.satscan else []
    benchmarks = {
        "study.py": [],
        "bym_spain.py": [],
        "bym2_speed.py": [],
        "filter_national.py": [],
        "scan_spain.py": [spain, *satscan],
        "scan_satscan.py": [spain.parent, *satscan, "--satscan-sims", "10", "50"],
        "worker_scaling.py": [],
        "load.py": [],
        "placing.py": [],
    }
    start, failed = time.perf_counter(), []
    for name, arguments in benchmarks.items():
        print(f"\n{name}", flush=True)
        if subprocess.run([sys.executable, Path(__file__).with_name(name), *arguments]).returncode:
            failed.append(name)
    print(f"\nAll took {(time.perf_counter() - start) / 60:.1f} minutes.")
    if not given.satscan:
        print("The scan had no baseline. Give one with `make bench SATSCAN=path/to/SaTScan`.")
    if failed:
        sys.exit(f"These failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
