"""How the meta-analysis of sites behaves when no site has any effect."""

import numpy as np

from smallarea_statistics.meta_analysis import meta_analysis, overstates

RUNS = 10_000


def main() -> None:
    random = np.random.default_rng(1)
    print("sites  expected at each  median pooled risk  lower limit above 1  warned")
    for sites, each in ((5, 2), (5, 10), (20, 2), (20, 10), (20, 20), (20, 100)):
        expected = np.full(sites, float(each))
        pooled = [
            meta_analysis(random.poisson(expected).astype(float), expected) for _ in range(RUNS)
        ]
        risk = np.nanmedian([result.relative_risk for result in pooled])
        alarms = np.mean([result.lower95 > 1 for result in pooled])
        print(f"{sites:5}  {each:16}  {risk:18.2f}  {alarms:19.1%}  {overstates(expected)}")


if __name__ == "__main__":
    main()
