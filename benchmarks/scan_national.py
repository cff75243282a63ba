"""A cluster scan over a nation.

python benchmarks/scan_national.py
"""

from measure import median_seconds, peak_megabytes, report
from national_points import national_records

import smallarea


def main() -> None:
    smallarea.cluster_scan(national_records(2000, 400), max_share=0.005)
    records = national_records()
    report(
        "Scan, 230,000 records, windows to 0.5%, 999 simulations",
        median_seconds(
            lambda: smallarea.cluster_scan(records, max_share=0.005), repeats=1, warm_ups=0
        ),
        megabytes=peak_megabytes(),
        target="120 s, 6,000 MB",
    )


if __name__ == "__main__":
    main()
