"""Time every widget from key press to new picture, in a browser: python benchmarks/widgets.py"""

import sys
import tempfile
from pathlib import Path
from statistics import median

import nbformat

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tools"))

import lab  # noqa: E402
from rtp_teach.command.publish import chromium  # noqa: E402

INWARDS_FROM = {"Home": "ArrowRight", "End": "ArrowLeft"}
BARE = """from rtp_teach.widgets import Slider, explore
explore(lambda ax, k: ax.plot([0, 1], [0, k]), k=Slider("k", 1, 50, 2))"""


def add_bare_plots(path):
    """Put one after each widget. A long page slows the browser, and a machine's speed drifts."""
    notebook, cells = nbformat.read(path, as_version=4), []
    for cell in notebook.cells:
        is_widget = cell.cell_type == "code" and "explore(" in cell.source
        cells += [cell, nbformat.v4.new_code_cell(BARE)] if is_widget else [cell]
    notebook.cells = cells
    nbformat.write(notebook, path)


def walk(widget, slider, key, presses):
    """The median milliseconds of a press.

    A press is left out if it brings no new picture: at the slider's end, or at a refused setting.
    """
    times = []
    for _ in range(presses):
        widget.page.wait_for_timeout(200)
        times.append(lab.press(widget, slider, key, patience=1.5))
    times = [ms for ms in times if ms is not None]
    return median(times) if times else None


def from_the_default(widget):
    widget.scroll_into_view_if_needed()
    slider, (key, _) = lab.there_and_back(widget)
    slider.focus()
    widget.page.wait_for_timeout(1500)  # cells are laid out as they come into view
    return walk(widget, slider, key, 7)


def from_the_ends(widget):
    for slider in widget.locator(".noUi-handle").all():
        for end, key in INWARDS_FROM.items():
            lab.press(widget, slider, end, patience=1.5)
            yield walk(widget, slider, key, 3)


def measure(browser, server, name):
    """For each widget: its usual and its slowest milliseconds, and those of the bare plot."""
    with lab.open_notebook(browser, server, name) as (page, _):
        page.wait_for_timeout(3000)  # let the equations finish typesetting
        widgets = lab.widgets(page)
        for widget, bare in zip(widgets[::2], widgets[1::2], strict=True):
            usual = from_the_default(widget)
            yield usual, max(usual, *filter(None, from_the_ends(widget))), from_the_default(bare)


if __name__ == "__main__":
    lessons = sorted(ROOT.glob("notebooks/*.ipynb"))
    names = sys.argv[1:] or [path.name for path in lessons if b"explore(" in path.read_bytes()]
    with (
        tempfile.TemporaryDirectory() as home,
        lab.serve(Path(home), preferences={}) as server,
        chromium.launch() as browser,
    ):
        lab.add_notebook(Path(home), "bare.ipynb", BARE, BARE)
        ((alone, _, also_alone),) = measure(browser, server, "bare.ipynb")
        print(f"A bare plot in an empty notebook: {(alone + also_alone) / 2:.0f} ms\n")
        print("| Notebook | usual ms | slowest ms | bare plot beside it, ms |\n|---|---|---|---|")
        rows = []
        for name in names:
            add_bare_plots(Path(home, "rtp-course/notebooks", name))
            for row in measure(browser, server, f"notebooks/{name}"):
                print("| {} | {:.0f} | {:.0f} | {:.0f} |".format(Path(name).stem, *row), flush=True)
                rows.append(row)
    usual, slowest, bare = zip(*rows, strict=True)
    print(f"\nbare plot in a lesson: {median(bare):.0f} ms")
    for label, pick, times in [("median widget", median, usual), ("slowest", max, slowest)]:
        ratio = pick(ms / its_bare for ms, its_bare in zip(times, bare, strict=True))
        print(f"{label}: {pick(times):.0f} ms; over the bare plot beside it: {ratio:.2f}")
