"""The website and the handouts."""

import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from PIL import Image

import extras
from rtp_teach.command import main
from rtp_teach.command.notebooks import Refusal
from rtp_teach.command.publish import chromium
from rtp_teach.command.publish.handouts import print_pages
from rtp_teach.command.publish.pages import Pages
from rtp_teach.command.publish.site import build_site

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    extras.need_site_tools()
    folder = tmp_path_factory.mktemp("site")
    build_site(ROOT, folder, strict=True)
    return folder


def pages(site):
    return [page for page in sorted(site.rglob("*.html")) if "_static" not in page.parts]


def test_links_lead_somewhere_and_figures_have_text(site):
    soups = {page: BeautifulSoup(page.read_bytes(), "html.parser") for page in pages(site)}
    anchors = {page: {tag["id"] for tag in soup.select("[id]")} for page, soup in soups.items()}
    assert len(soups) > len(list(ROOT.glob("*/*.ipynb")))
    for page, soup in soups.items():
        for tag in soup.select("[href], [src]"):
            link = urlsplit(tag.get("href", tag.get("src")))
            if not link.scheme:
                target = (page.parent / unquote(link.path)).resolve() if link.path else page
                assert target.exists(), (page, link)
                if link.fragment and tag.find_parent("article"):
                    assert unquote(link.fragment) in anchors[target], (page, link)
        for image in soup.select("article img"):
            assert len(image["alt"].split()) >= 5, (page, image["alt"])


def test_it_reads_offline_on_a_phone(browser, site):
    with chromium.open_page(browser, viewport={"width": 375, "height": 700}) as (page, complaints):
        for path in pages(site):
            page.goto(path.as_uri())
            assert chromium.broken_equations(page, "body") == [], path
            assert page.evaluate("document.documentElement.scrollWidth") <= 375, path
            assert page.locator("article details[open]").count() == 0
        page.goto(f"{site.as_uri()}/search.html?q=telegrapher")
        page.locator("ul.search a[href*='02_forward_equation']").first.wait_for()
    assert complaints == []


def test_solutions_can_be_left_out_and_handouts_printed(browser, tmp_path):
    extras.need_site_tools()
    build_site(ROOT, tmp_path / "site", solutions=False, strict=True)
    for path in (tmp_path / "site").rglob("*"):
        assert "solutions" not in path.relative_to(tmp_path).parts
        assert path.suffix != ".ipynb" or b"BEGIN SOLUTION" not in path.read_bytes()
    print_pages(browser, tmp_path / "site", tmp_path / "pdf", strict=True)  # nothing is clipped
    notebooks = [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("exercises/*.ipynb")]
    assert [pdf.read_bytes()[:4] for pdf in (tmp_path / "pdf").iterdir()] == [b"%PDF"] * len(
        notebooks
    )


def test_a_slider_and_a_film_work_offline_and_stand_still_in_print(browser, tmp_path):
    extras.need_site_tools()
    (tmp_path / "own/notebooks").mkdir(parents=True)
    shutil.copy(ROOT / "notebooks/05_bridges.ipynb", tmp_path / "own/notebooks")
    frames = {}
    for moving in (False, True):
        build_site(tmp_path / "own", tmp_path / "site", moving=moving)
        frames[moving] = max(Image.open(p).n_frames for p in (tmp_path / "site/_images").iterdir())
    assert frames[False] == 1 and frames[True] > 20
    with chromium.open_page(browser) as (page, complaints):
        page.goto((tmp_path / "site/notebooks/05_bridges.html").as_uri())
        assert not page.get_by_text("import matplotlib").is_visible()
        figure = page.locator(".frames").first
        before = figure.locator("figure:visible img").get_attribute("src")
        figure.locator("input").press("ArrowRight")
        assert figure.locator("figure:visible img").get_attribute("src") != before
    assert complaints == []


def test_a_lesson_that_fails_keeps_its_still_pictures(tmp_path):
    extras.need_site_tools()
    (tmp_path / "own/notebooks").mkdir(parents=True)
    notebook = nbformat.read(ROOT / "notebooks/00_welcome.ipynb", 4)
    notebook.cells[1].source = "1 / 0"
    nbformat.write(notebook, tmp_path / "own/notebooks/mine.ipynb")
    pages = Pages(tmp_path / "own", tmp_path / "pages", solutions=True, moving=True)
    pages.write()
    assert any("stay still" in words and "ZeroDivisionError" in words for words in pages.problems)
    assert b"<Interactive figure" in (tmp_path / "pages/notebooks/mine.ipynb").read_bytes()


def test_a_folder_with_other_files_is_not_replaced(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    with pytest.raises(Refusal, match="holds other files"):
        build_site(ROOT, tmp_path)
    assert (tmp_path / "thesis.tex").read_text() == "mine"


def test_without_solutions_no_answer_of_the_lecturers_is_shown(tmp_path):
    main(["copy", str(tmp_path / "own")])
    sheet = tmp_path / "own/exercises/05_bridges.ipynb"
    notebook = nbformat.read(sheet, 4)
    next(c for c in notebook.cells if "# Your answer" in c.source).source += "\nMY_ANSWER"
    notebook.cells[0].source += "\n\nDue on Friday. [Peek](../solutions/05_bridges.ipynb)"
    nbformat.write(notebook, sheet)
    Pages(tmp_path / "own", tmp_path / "pages", solutions=False).write()
    shown = (tmp_path / "pages/exercises" / sheet.name).read_bytes()
    assert b"Due on Friday. Peek" in shown and b"MY_ANSWER" not in shown
    assert not (tmp_path / "pages/solutions").exists()
