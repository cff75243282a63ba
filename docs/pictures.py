"""Makes the docs' pictures from the demo country: `make pictures`."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from smallarea._demo.demoland import write_demoland
from support.browser import chromium, settled, watched_page
from support.site import serving
from support.study_form import StudyForm

IMAGES = Path(__file__).parent / "images"


def save(name, png):
    target = IMAGES / f"{name}.png"
    with Image.open(io.BytesIO(png)) as drawn:
        drawn.convert("RGB").save(target, optimize=True)
    print(f"{target.name}: {target.stat().st_size // 1000} kB")


def take_screenshots(page, ids):
    def shoot(name, address=None):
        if address:
            page.goto(address)
        page.mouse.move(0, 0)
        save(name, settled(page).screenshot(animations="disabled"))

    lung = ids["disease_mapping"]
    shoot("studies", "/studies")
    shoot("viewer", f"/studies/{lung}")
    page.goto(f"/studies/{ids['trends']}?field=percent_change")
    page.get_by_role("button", name="clearly above the rest").click()
    shoot("trends")
    shoot("risk", f"/studies/{ids['risk_analysis']}")
    shoot("filter", f"/studies/{ids['spatial_filter']}")
    shoot("compare", f"/compare?left={lung}&right={lung}&left.sex=male&right.sex=female")
    shoot("export", f"/studies/{lung}/export")
    shoot("data", "/data/1")

    form = StudyForm(page, f"/new?copy={ids['risk_analysis']}")
    shoot("details")
    form.go("Study area")
    shoot("areas")
    form.go("Investigations")
    page.get_by_label("Search the codes").fill("bladder")
    page.get_by_role("checkbox", name="C67.0").wait_for()
    shoot("investigation")


def main():
    with tempfile.TemporaryDirectory() as name, serving(Path(name)) as site:
        country = write_demoland(Path(name, "country"))
        site.client.load(country.dataset)
        ids = {kind: site.client.run(study).id for kind, study in country.demo_studies.items()}
        drawn = site.client.map(ids["disease_mapping"], Path(name, "map.png"), width=1400)
        save("demo-map", drawn.read_bytes())
        with chromium() as browser, watched_page(browser, site.url) as page:
            take_screenshots(site.sign_owner_in(page), ids)


if __name__ == "__main__":
    main()
