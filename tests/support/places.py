"""Loads a small dataset through geography and then extraction, as the gateway does."""

import pandas as pd

from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.progress import no_progress
from smallarea_common.runtime.settings import Settings
from smallarea_common.v1 import geography_pb2 as wire
from smallarea_common.wire import to_wire
from smallarea_geography.service import Service
from support.boundaries import squares
from support.extraction import Extraction, text


class Places(Extraction):
    """Wards A, B, C and D are 1 km squares from west to east, and each two make a district."""

    def __init__(self, folder):
        super().__init__(folder, pd.DataFrame({"district": ["N"], "ward": ["A"]}))
        self.wards = squares(4, 1).assign(code=list("ABCD"), district=list("NNSS"))

    def build(self, people, cases, *, crosswalks=(), postcodes=None, covariates=None, **options):
        """Tables are as for `text`. A crosswalk, postcodes or covariates are (rows, keys)."""
        files = {"map.json": self.wards.to_json(), "people.csv": text(people)}
        files["cases.csv"] = text(cases)

        def described(name, rows, keys):
            files[name] = text(rows)
            return {"file": name} | keys

        of_people = {"name": "people", "file": "people.csv"} | options.pop("of_people", {})
        of_cases = {"name": "cases", "file": "cases.csv", "population": "people"} | options
        wards = {"level": "ward"}
        tables = {"population": [wards | of_people], "cases": [wards | of_cases]}
        if covariates:
            tables["covariates"] = [wards | described("covariates.csv", *covariates)]
        levels = [{"name": "district", "id": "district"}, {"name": "ward", "id": "code"}]
        geography = {"name": "map", "levels": [one | {"file": "map.json"} for one in levels]}
        if postcodes:
            geography["postcodes"] = described("postcodes.csv", *postcodes)
        changes = [wards | described(f"crosswalk{n}.csv", *one) for n, one in enumerate(crosswalks)]
        self._load_geography(DatasetSpec(geography=geography, crosswalks=changes, **tables), files)
        self.said += "\n".join(self.load(files, **tables).warnings)
        return self

    def _load_geography(self, spec, files):
        request = wire.LoadGeographyRequest(
            out=next(self._keys),
            spec=to_wire(spec.geography, wire.GeographySpec),
            crosswalks=[to_wire(one, wire.CrosswalkSpec) for one in spec.crosswalks],
            postcode_levels=spec.postcode_levels(),
        )
        for name in spec.boundary_files():
            with self.store.writing(key := next(self._keys)) as file:
                file.write_text(files[name])
            request.files.add(name=name, key=key)
        reply = Service(self.store, Settings()).load_geography(request, no_progress)
        self.geography, self.said = reply.geography, "\n".join([*reply.warnings, ""])
        for level in reply.geography.levels:
            self.ids[level.name] = pd.Index(self.store.read_frame(level.areas_key)["area_id"])

    def by_ward(self, **question):
        """Each ward's cases and person-years."""
        counts = self.count(**question)
        ids = self.ids["ward"] if "study" not in question else pd.Index(question["study"][1])
        sums = pd.DataFrame(
            {"cases": counts.cases.sum(axis=(1, 2)), "people": counts.population.sum(axis=(1, 2))}
        )
        sums = sums.groupby(ids[counts.cell_area]).sum().round(9)
        return {ward: tuple(row) for ward, row in sums.iterrows()}

    def flow(self):
        rows = self.table("case_flow").query("study_or_comparison == 'S'")
        return rows.groupby("reason")["cases"].sum().round(9).to_dict()

    def methods(self):
        return " ".join(one.text for one in self.counted.bases[0].statements)
