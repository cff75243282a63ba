"""Makes the README's map from the demo country: python docs/pictures.py"""

import tempfile
from pathlib import Path

from PIL import Image

import smallarea
from smallarea._demo.country import write_country

TARGET = Path(__file__).parent / "images" / "demo-map.png"

with tempfile.TemporaryDirectory() as name, smallarea.connect(home=Path(name, "home")) as client:
    country = write_country(Path(name, "country"))
    client.load(country.dataset)
    study = client.run(country.studies["disease_mapping"])
    with Image.open(client.map(study.id, Path(name, "map.png"), width=1400)) as drawn:
        TARGET.parent.mkdir(exist_ok=True)
        # A palette makes the file a third of the size.
        drawn.quantize(256, Image.Quantize.MAXCOVERAGE).save(TARGET, optimize=True)
print(f"{TARGET}: {TARGET.stat().st_size // 1000} kB")
