import numpy as np
from playwright.sync_api import expect

from support.browser import assert_accessible, choose
from support.studies import mapping
from support.viewer import ResultsMap, results_of


def test_two_maps_share_their_extent_their_selection_and_their_classes(page, site, demo_study):
    lung = demo_study("disease_mapping")
    # Of part of the country, so that an area's row differs between the two.
    part = {"level": "area", "ids": list(results_of(site.http, lung.id).area_id[100:])}
    bladder = site.client.run(mapping({"codes": ["C67"]}, name="Bladder", study_area=part))
    risks = results_of(site.http, bladder.id).set_index("area_id").relative_risk
    page.goto(f"/compare?left={lung.id}&left.field=relative_risk&left.breaks=0.8,1.25")
    assert_accessible(page)
    choose(page, "Study on the right", f"Bladder · Disease map · Study {bladder.id}")
    sides = [page.get_by_role("region", name=f"The {side} map") for side in ("left", "right")]
    left, right = map(ResultsMap, sides)
    notes = [side.get_by_test_id("chart-note") for side in sides]

    page.get_by_role("button", name="Copy symbology to the right").click()
    right.counts_are(np.bincount(np.digitize(risks.dropna(), [0.8, 1.25])))
    assert_accessible(page)

    area, wide = risks.idxmax(), left.scale()
    left.go_to(area)
    assert left.scale() == right.scale() != wide
    assert right.colour_in_middle() == left.legend().first.get_attribute("data-colour")
    right.click_middle()
    for note in notes:
        expect(note).to_contain_text(f"{area}, rank")

    for lock in ("Lock extent", "Lock selection"):
        page.get_by_role("switch", name=lock).click()
        expect(page.get_by_role("switch", name=lock)).not_to_be_checked()
    left.press("Zoom to the study")
    left.press("Clear the selection")
    expect(notes[0]).not_to_contain_text(area)
    expect(notes[1]).to_contain_text(area)
    assert left.scale() == wide != right.scale()
