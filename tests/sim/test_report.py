import shutil

import pytest

from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.model.selection.by_size import choose
from blockcoder.sim.prove import prove
from blockcoder.sim.report import report
from tests.tools import POSITIONAL, TEXTBOOK, cli

HOSTILE = "<script>document.title='x'</script><b>"


def test_results_show_only_for_these_very_files(tmp_path):
    design = generate(TEXTBOOK, tmp_path)
    prove(design)
    assert ">proved<" in report(design).read_text()
    with design.source(design.modules[0]).open("a") as file:
        file.write("// edited\n")
    assert ">proved<" not in report(design).read_text()


def test_estimates_are_marked(tmp_path):
    design = generate(choose(n=48, k=24).with_t(1), tmp_path, options=Options(serial="lean"))
    page = report(design).read_text()
    assert ">exact<" in page and "estimate, from 400 samples" in page


def test_someone_elses_page_is_left_alone(tmp_path):
    generate(TEXTBOOK, tmp_path)
    (tmp_path / "ecc_7_4.html").write_text("mine")
    assert cli("report", tmp_path) == 2 and (tmp_path / "ecc_7_4.html").read_text() == "mine"


@pytest.mark.slow
@pytest.mark.parametrize("code", [POSITIONAL, choose(n=72, k=64), choose(n=1036, k=1024)], ids=repr)
def test_in_a_browser(tmp_path, code):
    from playwright.sync_api import sync_playwright

    options = Options(ram_depth=8 * (code.n < 100), serial_width=1 + code.n % 5)
    path = report(generate(code.with_label(HOSTILE), tmp_path, name="core", options=options))
    chromium = shutil.which("chromium")
    assert chromium, "Install chromium."
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
        assert page.title() == "core datasheet" and HOSTILE in page.inner_text("body")
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 5
        assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
