import shutil
from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright
from running import QUICK, sulcflow, write_mesh
from shapes import waves

FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
]


@pytest.fixture
def page(tool):
    """An offline page. Errors in scripts, and requests for anything but files, fail the test."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=tool("chromium"), args=FLAGS)
        page, faults = browser.new_context(offline=True, viewport={"width": 1300, "height": 900}).new_page(), []
        page.on("pageerror", faults.append)
        page.on(
            "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request.url)
        )
        expect.set_options(timeout=60_000)
        yield page
        browser.close()
    assert faults == []


def picture(page):
    return np.array(Image.open(BytesIO(page.locator("#canvas").screenshot())).convert("RGB"), dtype=int)


def test_a_user_turns_the_brain_switches_layers_and_reads_a_name(study, page):
    report = study / "out/sub-P01.html"
    page.goto(report.as_uri())
    assert report.stat().st_size < 15e6 and page.locator("#warnings ~ figure img").count() == 8
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
    assert "Shi et al. 2007" in page.inner_text("#methods") and "Reniers" not in page.inner_text("body")
    expect(page.locator("#stage")).to_have_attribute("data-layer", "skeleton")
    page.select_option("#layer", "sulci")
    expect(page.locator("#stage")).to_have_attribute("data-layer", "sulci")

    before = picture(page)
    colour = np.array(page.evaluate("JSON.parse(meshes.textContent)['sub-P01_hemi-L'].layers[1].colours[1]"))
    likeness = before @ colour / np.linalg.norm(before + 1e-6, axis=2) / np.linalg.norm(colour)
    spots = np.argwhere((likeness > 0.98) & (before.sum(2) > 60))
    y, x = spots[len(spots) // 2].tolist()
    page.locator("#canvas").click(position={"x": x, "y": y})
    expect(page.locator("#picked")).to_have_text("central")

    corner = page.locator("#canvas").bounding_box()
    page.mouse.move(corner["x"] + 300, corner["y"] + 250)
    page.mouse.down()
    page.mouse.move(corner["x"] + 400, corner["y"] + 280, steps=3)
    page.mouse.up()
    assert np.mean(np.abs(picture(page) - before).max(2) > 20) > 0.05


def test_the_group_table_sorts_and_links(study, page):
    page.goto((study / "out/group.html").as_uri())
    cells = page.locator("#subjects tbody td:nth-child(6)")
    cells.evaluate_all("(cells) => cells.forEach((cell, row) => (cell.textContent = ['10', '9.5'][row]))")
    for order in (["9.5", "10"], ["10", "9.5"]):
        page.get_by_role("button", name="template fit").click()
        assert cells.all_inner_texts() == order
    page.get_by_role("link", name="sub-P01").first.click()
    expect(page.locator("h1")).to_have_text("sub-P01")


def test_names_stay_text(tmp_path, page):
    name = "<img src=x onerror=alert(1)> & 'co'"
    good = write_mesh(tmp_path / "in" / name / "surf/lh.white", waves())
    shutil.copy(__file__, good.with_name("rh.white"))
    sulcflow(tmp_path / "in", tmp_path / "out", "participant", *QUICK, status=1)
    sulcflow(tmp_path / "in", tmp_path / "out", "group")
    for path in (tmp_path / "out").glob("*.html"):
        page.goto(path.as_uri())
        assert name in page.inner_text("#warnings") and page.locator("img[src=x]").count() == 0
