"""The one country that `smallarea demo` and the web client show."""

from pathlib import Path

from smallarea._dataset_file import read_dataset
from smallarea._demo.country import write_country
from smallarea._demo.truth import Country
from smallarea._study_file import read_study
from smallarea_common.progress import Progress, no_progress
from smallarea_gateway.facade import Demo

AREAS = 1500
# Chosen for its coastline.
_SEED = 8


def write_demoland(folder: Path, progress: Progress = no_progress) -> Country:
    return write_country(folder, areas=AREAS, seed=_SEED, progress=progress)


def write_demo(folder: Path) -> Demo:
    country = write_demoland(folder)
    dataset = read_dataset(country.dataset)
    studies = [read_study(path).study for path in country.demo_studies.values()]
    return Demo(dataset.spec, dataset.files, studies)
