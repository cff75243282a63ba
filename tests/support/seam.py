"""Runs a study of tables that `support.extraction` loaded, as far as its results."""

import warnings

import pandas as pd
from pandas.testing import assert_frame_equal

from smallarea import rerun
from smallarea_common.progress import no_progress
from smallarea_common.study.basis import Basis
from smallarea_common.study.options import StudyOptions
from smallarea_common.v1.extraction_pb2 import WriteExtractRequest
from smallarea_common.wire import from_wire
from smallarea_statistics.disease_map import map_disease
from smallarea_statistics.risk_analysis import analyse_risk


class Studied:
    """Each area is a band of its own. `options` are the study's."""

    def __init__(self, extraction, investigation=None, study=None, comparison=None, **options):
        self._extraction = extraction
        rates = options.pop("comparison_rates", "")
        self._options = options
        self._question = extraction.question(
            investigation or {}, study=study, comparison=comparison, rates=rates, **options
        )
        (self.counts,) = extraction.count_all(self._question)
        self.basis = from_wire(extraction.counted.bases[0], Basis)
        self.said = " ".join(one.text for one in self.basis.statements)
        self.doubts = [one.topic for one in self.basis.doubts]
        self._areas = extraction.store.read_frame(self._question.study_area.areas_key)

    def map(self):
        ids = self._areas["area_id"].to_numpy(object)
        return map_disease(self.counts, ids, StudyOptions(**self._options)).tables

    def bands(self):
        return analyse_risk(self.counts, self._areas, StudyOptions(**self._options)).tables

    def column(self, name, genders=3, table="results"):
        rows = getattr(self.map(), table)
        return rows[name][rows["genders"] == genders].tolist()

    def extract(self):
        out = f"{self._question.study_area.areas_key}.extract"
        request = WriteExtractRequest(out=out, question=self._question)
        return self._extraction.service.write_extract(request, no_progress).extracts[0]

    def assert_rerun(self):
        extract = self.extract()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            again = rerun(
                self._extraction.store.path(extract.key),
                extract.outcome,
                covariates=extract.covariates,
                type="disease_mapping",
                **self._options,
            ).named()
        own: dict[str, pd.DataFrame] = self.map().named()
        assert again.keys() == own.keys()
        for name, table in own.items():
            assert_frame_equal(again[name].drop(columns="investigation"), table, atol=1e-9)
