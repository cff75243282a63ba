"""The route that reads `dataset.toml` for a browser, which then uploads the files that it names."""

from pathlib import Path

from fastapi import APIRouter
from pydantic import Field

from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.dataset.text import read_dataset_spec
from smallarea_common.reading import UserFile
from smallarea_common.replies import Reply
from smallarea_common.shapefiles import ESSENTIAL, companions
from smallarea_gateway.api.parameters import ANY_FILE, Body, TheGateway

router = APIRouter(tags=["datasets"])


class NamedFile(Reply):
    name: str = Field(
        description="Its path from the folder of dataset.toml, and its key in `uploads`."
    )
    required: bool = Field(description="False for a shapefile's .prj and .cpg.")


class DatasetFile(Reply):
    dataset: DatasetSpec
    files: list[NamedFile]
    warnings: list[str]


@router.post("/dataset-files", openapi_extra=ANY_FILE)
def read_dataset_file(content: Body, gateway: TheGateway) -> DatasetFile:
    """What the dataset.toml in the body says, and the files that it needs. Nothing is stored."""
    warnings: list[str] = []
    with gateway.store.scratch() as folder:
        file = UserFile(Path(folder, "dataset.toml"), "dataset.toml")
        file.path.write_bytes(content)
        spec = read_dataset_spec(file, warnings.append)
    required = {}
    for name in spec.files():
        required[name] = True
        for companion in companions(name):
            required.setdefault(companion, companion.endswith(ESSENTIAL))
    files = [NamedFile(name=name, required=needed) for name, needed in required.items()]
    return DatasetFile(dataset=spec, files=files, warnings=warnings)
