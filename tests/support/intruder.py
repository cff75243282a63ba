"""Tries to work out hidden counts, as statistical offices audit their tables."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.special import xlogy


def pinned_cells(observed, hidden):
    """The hidden cells of a (unit, male female both) table that can have only one value.

    The intruder knows every cell that is shown, each column's total, and that no count is negative.
    """
    units = len(observed)
    sexes_add_up = np.kron(np.eye(units), [1, 1, -1])
    totals = np.kron(np.ones(units), np.eye(3))
    known = np.vstack([sexes_add_up, totals])
    truth = observed.ravel()
    bounds = [(0, None) if h else (n, n) for n, h in zip(truth, hidden.ravel(), strict=True)]

    def furthest(cell, direction):
        aim = direction * np.eye(truth.size)[cell]
        return linprog(aim, A_eq=known, b_eq=known @ truth, bounds=bounds).x[cell]

    cells = np.flatnonzero(hidden)
    return [divmod(int(c), 3) for c in cells if furthest(c, -1) - furthest(c, 1) < 0.5]


class Audit:
    """An integer programme in the cases of a `Town`, from the tables that a reader fetched.

    The reader knows every population and the study's definition. Each figure confines a sum of the
    cases to what rounds to it, with `doubt` added where it rests on expected counts.
    """

    def __init__(self, town, tables, doubt=0.0):
        self.town, self.doubt, self.rows = town, doubt, []
        self.figures = 3 if town.round_to == 1 else 2
        self.cell, self.sex, self.age = (index.ravel() for index in np.indices(town.cases.shape))
        self.ward, self.people = town.ward[self.cell], town.people.ravel()
        self.studied, self.compared = town.studied[self.ward], town.compared[self.ward]
        self.outside = self.studied
        self.year = 0 * self.cell if town.year is None else town.year[self.cell]
        if "members" in tables:
            self._read_scan(tables["results"], tables["members"])
            return
        results = tables["results"]
        if "rates" in tables:
            results = results.join(
                tables["rates"][tables["rates"].columns.difference(results.columns)]
            )
        totals = tables["totals"].itertuples() if "totals" in tables else ()
        for row in tables["overall"].itertuples() if "overall" in tables else ():
            self._read(row, self.studied)
        for row in (*results.itertuples(), *totals):
            if town.type == "disease_mapping":
                self._read(row, self.ward == int(row.area_id))
            else:
                self._read(row, self.studied & (town.band[self.ward] == row.band_id))
        for row in tables["sites"].itertuples() if "sites" in tables else ():
            self._read(row, self.studied & (town.site[self.ward] == int(row.site)))

    def pinned(self):
        """The small counts that can have only their true value, or None if no cases fit."""
        truth, asked = self.town.cases.ravel(), self._small_counts()
        ages = self.town.cases.shape[2]
        # Totals over the ages are whole. To let ages be fractions finds more: pooled ones fit too.
        totals = np.kron(np.eye(truth.size // ages), np.ones(ages))
        sums, low, high = zip(*self.rows or [(0 * truth, 0, 0)], strict=True)
        # A cell with no people has no cases.
        most = np.r_[np.where(self.people + truth > 0, 5000, 0), np.full(len(totals), 5000)]
        constraints = [
            LinearConstraint(np.c_[np.array(sums), np.zeros((len(sums), len(totals)))], low, high),
            LinearConstraint(np.c_[totals, -np.eye(len(totals))], 0, 0),
        ]
        whole = np.r_[0 * truth, np.ones(len(totals))]
        found = {}
        while asked:
            name, count = asked.popitem()
            for bounds in ((count @ truth + 1, np.inf), (0, count @ truth - 1), (0, np.inf)):
                other = LinearConstraint(np.r_[count, np.zeros(len(totals))], *bounds)
                fit = milp(
                    0 * whole,
                    constraints=[*constraints, other],
                    integrality=whole,
                    bounds=Bounds(0, most),
                )
                if fit.success:
                    break
            else:
                return None
            if bounds == (0, np.inf):
                found[name] = count
            change = fit.x[: truth.size] - truth
            asked = {name: count for name, count in asked.items() if abs(count @ change) < 0.999}
        return found

    def _small_counts(self):
        town, asked = self.town, {}
        places = {
            "ward": self.ward,
            "cell": self.cell,
            "class": np.where(self.compared, town.profile[self.cell], -1),
            "band": np.where(self.studied, town.band[self.ward], -1),
            "site": np.where(self.studied, town.site[self.ward], -1),
            "outside": np.where(self.outside, 0, -1),
        }
        if town.year is not None:
            for kind in ("ward", "class", "band", "outside"):
                dated = places[kind] * 10_000 + self.year
                places[f"{kind} and year"] = np.where(places[kind] >= 0, dated, -1)
        for kind, place in places.items():
            for number in np.unique(place[place >= 0]):
                for sex in (None, *np.unique(self.sex)):
                    for age in (None, *np.unique(self.age)):
                        count = (place == number) & (self.people > 0)
                        count &= (sex is None or self.sex == sex) & (age is None or self.age == age)
                        if count.any() and count @ town.cases.ravel() < town.threshold:
                            asked.setdefault(count.tobytes(), ((kind, number, sex, age), count))
        return {name: count.astype(float) for name, count in asked.values()}

    def _range(self, figure, doubt=0.0):
        half = 0.5 * 10 ** (np.floor(np.log10(figure)) + 1 - self.figures) if figure else 0
        return (figure - half) * (1 - doubt), (figure + half) * (1 + doubt)

    def _count(self, of, shown):
        half = self.town.round_to // 2
        lowest = shown - half if shown - self.town.round_to >= self.town.threshold else 0
        self.rows.append((of, lowest if half else shown, shown + half))

    def _expected(self, of, both):
        """Each case's part in the expected count of those people."""
        years = np.unique(self.year[of])
        if len(years) > 1:
            return sum(self._expected(of & (self.year == year), both) for year in years)
        compared = self.town.gives_rates(*years)[self.cell]
        sex = 0 if both and self.town.options.get("pool_sexes") else self.sex
        stratum = (self.town.profile[self.cell] * 2 + sex) * 100 + self.age
        own, theirs = (np.bincount(stratum, self.people * which) for which in (of, compared))
        return compared * (own / np.maximum(theirs, 1e-9))[stratum]

    def _read(self, row, place):
        gender = (self.sex == row.genders - 1) | (row.genders == 3)
        figures = {name: value for name, value in row._asdict().items() if value == value}
        of = place & gender & (self.year == figures.get("period", self.year))
        if self.town.rate:
            # What follows from them is known already.
            figures = {name: figures[name] for name in figures.keys() & {"observed", "crude_rate"}}
        expected = self._expected(of, row.genders == 3)
        if "observed" in figures:
            self._count(of, row.observed)
        if "expected" in figures:
            self.rows.append((expected, *self._range(row.expected, self.doubt)))
        if figures.get("crude_rate"):
            low, high = np.array(self._range(row.crude_rate)) * self.people[of].sum() / 1e5
            self.rows.append(
                (of, low - self.town.round_to // 2 * 2, high + self.town.round_to // 2)
            )
        if figures.get("relative_risk") and "observed" in figures:
            low, high = self._range(row.relative_risk, self.doubt)
            self.rows.append((expected, row.observed / high, row.observed / low))
        if figures.get("indirect_rate") and "observed" in figures:
            theirs = self.town.gives_rates(figures.get("period"))[self.cell] & gender
            top = theirs * row.observed * 1e5 / self.people[theirs].sum()
            self._ratio(top, expected, *self._range(row.indirect_rate, 2 * self.doubt))
        if "direct_rate" in figures:
            weights = np.array([age["weight"] for age in self.town.options["rates"]["weights"]])
            each = 1e5 * weights / weights.sum() / np.bincount(self.age, self.people * of)
            self.rows.append((of * each[self.age], *self._range(row.direct_rate)))

    def _ratio(self, top, bottom, low, high):
        self.rows += [(top - low * bottom, 0, np.inf), (top - high * bottom, -np.inf, 0)]

    def _read_scan(self, clusters, members):
        self.outside = self.studied & ~np.isin(self.ward, members["record_id"].astype(int))
        for row in clusters.itertuples():
            of = np.isin(
                self.ward, members["record_id"][members.cluster == row.cluster].astype(int)
            )
            self._count(of, row.observed)
            if np.isnan(row.expected):
                continue
            # Try each total of the cases, with the cluster's counts anywhere in their ranges.
            half = self.town.round_to // 2
            c = row.observed + np.arange(-half, half + 1)[:, None, None]
            e = np.linspace(*self._range(row.expected, self.doubt), 9)[:, None]
            total = np.arange(row.observed + half + 1, 5000)
            elsewhere = (total - c) / (total - e)
            fits = np.ones(len(total), bool)
            score = xlogy(c, c / e) + xlogy(total - c, elsewhere)
            for figure, tried in ((row.relative_risk, c / e / elsewhere), (row.llr, score)):
                if not np.isnan(figure):
                    low, high = self._range(figure, self.doubt)
                    fits &= (tried.max(axis=(0, 1)) >= low) & (tried.min(axis=(0, 1)) <= high)
            least, most = total[fits].min(), total[fits].max()
            self.rows.append((self.studied, least if least > total[0] else 0, most))
            own, all_ = (self._expected(which, True) for which in (of, self.studied))
            self._ratio(own, all_, e.min() / most, e.max() / least)
