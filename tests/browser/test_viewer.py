"""What the viewer shows of a finished study, against what the API says."""

import re

import numpy as np
import pandas as pd
from pandas.testing import assert_frame_equal
from playwright.sync_api import expect

from smallarea_export.wording import p_value
from support import county
from support.accounts import ok, run
from support.browser import (
    TABLET,
    assert_accessible,
    choose,
    downloaded,
    pixels_in,
    settled,
    share_coloured,
)
from support.studies import mapping
from support.viewer import ResultsMap, cell, results_of, saved_rows


def test_a_selection_is_shared_by_the_map_the_table_and_the_charts(page, site, demo_study):
    study = demo_study("disease_mapping")
    results = results_of(site.http, study.id)
    classes = ok(site.http.get(f"/studies/{study.id}/classes"))
    ranks = results.smoothed_smr.rank(method="first").astype(int)
    highest, lowest = results.smoothed_smr.idxmax(), results.smoothed_smr.idxmin()
    page.goto(f"/studies/{study.id}")
    drawn, note = ResultsMap(settled(page)), page.get_by_test_id("chart-note")
    assert_accessible(page)

    drawn.go_to(results.area_id[highest])
    of_class = np.digitize(results.smoothed_smr[highest], classes["breaks"])
    assert drawn.colour_in_middle() == classes["colours"][of_class]
    drawn.click_middle()
    expect(page.get_by_test_id("map-tooltip")).to_contain_text(results.area_id[highest])
    chosen = page.locator("[role=row][aria-selected=true] > [data-column=area_id]")
    expect(chosen).to_have_text([results.area_id[highest]])
    expect(cell(page, highest, "observed")).to_have_text(f"{results.observed[highest]:,}")
    expect(note).to_contain_text(f"rank {ranks[highest]} of {len(results)}")

    page.get_by_role("slider", name="Each area of the chart").press("Home")
    page.keyboard.press("Enter")
    expect(chosen).to_have_text([results.area_id[lowest]])
    drawn.press("Zoom to the selection")
    settled(page)
    drawn.click_middle()
    expect(chosen).to_have_count(0)

    page.get_by_role("grid").press("Home")
    page.keyboard.press("Space")
    expect(note).to_contain_text(f"{results.area_id[0]}, rank {ranks[0]} of")

    page.get_by_role("tab", name="Histogram").click()
    bars = page.get_by_role("slider", name="Each bar of the chart")
    for key in ("Home", "PageUp", "PageUp", "PageUp", "Enter"):
        bars.press(key)
    low, high = map(float, re.findall(r"\d+\.?\d*", bars.get_attribute("aria-valuetext"))[:2])
    page.get_by_label("Selected only").check()
    in_bar = results.area_id[results.smoothed_smr.between(low, high, inclusive="left")]
    assert list(saved_rows(page, "Visible rows").area_id) == list(in_bar) != []
    assert_accessible(page)


def test_the_table_is_sorted_filtered_and_saved_with_every_digit(page, site, demo_study):
    study = demo_study("disease_mapping")
    page.goto(f"/studies/{study.id}?panel=table&sex=female")
    women = results_of(site.http, study.id, genders=2)
    page.get_by_label("Filter by Observed").fill(">=12")
    for _ in range(2):
        page.get_by_role("button", name="Expected", exact=True).click()
    kept = women[women.observed >= 12].sort_values("expected", ascending=False, ignore_index=True)
    expect(page.get_by_role("status")).to_have_text(f"{len(kept)} of {len(women)} rows")
    for which, wanted in (("Visible rows", kept), ("All rows", women)):
        saved = saved_rows(page, which).drop(columns="name")
        assert_frame_equal(saved, wanted[saved.columns], check_exact=True, check_dtype=False)


def test_the_symbology_lives_in_the_address_and_in_the_saved_picture(page, site, demo_study):
    study = demo_study("disease_mapping")
    ratios = results_of(site.http, study.id, genders=1).relative_risk.dropna()
    page.goto(f"/studies/{study.id}")
    drawn = ResultsMap(settled(page))
    page.get_by_text("Males", exact=True).click()
    choose(page, "Field to map", "Relative risk")
    settled(page).get_by_role("button", name="Colours").click()
    choose(page, "Method", "Quantiles")
    choose(settled(page), "Classes", "3")
    expect(page.get_by_role("textbox", name=re.compile("Break"))).to_have_count(2)
    choose(page, "Colour scale", "Greens")
    for number, limit in ((2, "1.5"), (1, "0.5")):
        settled(page).get_by_label(f"Break {number}").fill(limit)
        page.keyboard.press("Enter")
    counts = np.bincount(np.digitize(ratios, [0.5, 1.5]))
    drawn.counts_are(counts)
    assert_accessible(page)

    page.reload()
    drawn.counts_are(counts)
    drawn.press("Save the map")
    saved = downloaded(page, page.get_by_role("menuitem", name="This view, as PNG"))
    # The middle one of ColorBrewer's three greens.
    assert share_coloured(pixels_in(saved), "#a1d99b") > 0.03


def test_the_pyramid_holds_the_people_of_the_chosen_year(page, country, demo_study):
    page.goto(f"/studies/{demo_study('disease_mapping').id}?panel=charts")
    page.get_by_role("tab", name="Population").click()
    page.get_by_label("Year", exact=True).select_option("2017")
    people = pd.read_csv(country.dataset.parent / "population.csv").query("year == 2017")
    label = page.get_by_role("img", name="Population pyramid, 2017").get_attribute("aria-label")
    shown = [int(total.replace(",", "")) for total in re.findall(r"ales ([\d,]*\d)", label)]
    assert sorted(shown) == sorted(people.groupby("sex").population.sum())


def test_a_restricted_user_sees_no_small_count_anywhere(visit, site):
    user = site.accounts.add(small_counts=False, projects=["masking"])
    study = run(user, mapping({"years": [2018, 2024]}, project="masking")).split("/")[2]
    whole, theirs = results_of(site.http, study), results_of(user, study)
    small = whole.index[whole.observed.between(1, 9)]
    assert 20 < len(small) < len(whole) - 20
    page = visit(site, user.name)
    page.goto(f"/studies/{study}?field=observed")
    drawn = ResultsMap(settled(page))
    masked = drawn.legend().filter(has_text="Masked")
    expect(masked.locator(".legend-figure")).to_have_text(str(theirs.observed.isna().sum()))
    expect(page.get_by_test_id("map-note")).to_contain_text("“Masked” is not zero")
    assert_accessible(page)

    drawn.go_to(whole.area_id[small[0]])
    assert drawn.colour_in_middle() == masked.get_attribute("data-colour")
    drawn.click_middle()
    for column in ("observed", "expected"):
        tip = page.get_by_test_id("map-tooltip").locator(f"[data-column={column}]")
        assert tip.inner_text() == cell(page, small[0], column).inner_text()
    expect(cell(page, small[0], "observed")).to_have_text("masked")
    saved = saved_rows(page, "All rows")
    assert saved.loc[small, ["observed", "relative_risk", "upper95"]].isna().all(axis=None)
    assert saved.masked[small].all() and saved.observed.equals(theirs.observed)

    page.get_by_role("link", name="Export").click()
    expect(cell(page, 0, "masked")).to_be_attached()
    counts = page.locator("[role=gridcell][data-column=observed]").all_inner_texts()
    assert "masked" in counts and not set(counts) & set("123456789")


def test_the_reports_hold_the_studys_own_figures(page, site, demo_study):
    study = demo_study("risk_analysis")
    page.goto(f"/studies/{study.id}/reports")
    summary = ok(site.http.get(f"/studies/{study.id}/summary"))
    expect(page.get_by_text(summary["outcomes"][0]["headline"])).to_be_visible()
    page.get_by_role("link", name="Tests of the bands").click()
    tests = site.client.results(study.id, "homogeneity").set_index("genders")
    table = page.get_by_role("table", name="Homogeneity and trend")
    expect(table.get_by_role("columnheader").last).to_have_text("Both sexes")
    for title, text in (
        ("Homogeneity χ²", f"{tests.chi2_homogeneity[3]:.2f}"),
        ("Trend χ²", f"{tests.chi2_trend[3]:.2f}"),
        ("Dispersion", f"{tests.dispersion[3]:.2f}"),
        ("Trend p, cautious", p_value(tests.p_trend_cautious[3])),
    ):
        row = table.get_by_role("row").filter(has=page.get_by_text(title, exact=True))
        expect(row.get_by_role("cell").last).to_have_text(text)


def test_lost_cases_are_doubted_under_the_map_and_accounted_for_in_the_summary(
    page, site, tmp_path
):
    people, cases = county.tables()
    cases = county.renumbered(cases)
    lost = len(cases.query("tract == 'T9914' and icd == 'C64'"))
    site.client.load(county.write(tmp_path, people, cases))
    study = site.client.run(county.study("town"))
    [outcome] = ok(site.http.get(f"/studies/{study.id}/summary"))["outcomes"]
    page.goto(f"/studies/{study.id}")
    expect(page.get_by_test_id("map-caution")).to_be_visible()
    page.get_by_role("link", name="Reports").click()
    expect(page.locator(".finding[data-no-verdict]")).to_contain_text(outcome["doubts"][0]["text"])
    flow = page.get_by_role("table", name=outcome["case_flow"][0]["caption"])
    expect(flow.get_by_role("cell", name=str(lost), exact=True).first).to_be_visible()
    assert_accessible(page)


def test_every_view_of_every_type_is_accessible_and_fits_a_tablet(page, demo_study):
    page.set_viewport_size(TABLET)
    for kind in ("disease_mapping", "risk_analysis", "spatial_filter", "cluster_scan"):
        page.goto(f"/studies/{demo_study(kind).id}")
        for name in ("Results", "Export", "Reports"):
            page.get_by_role("link", name=name, exact=True).click()
            expect(page.get_by_role("link", name=name, exact=True)).to_have_attribute(
                "aria-current", "page"
            )
            check(page)
        for report in page.locator("a[data-report]").all()[1:]:
            report.click()
            expect(report).to_have_attribute("aria-current", "page")
            check(page)


def check(page):
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"], page.url
