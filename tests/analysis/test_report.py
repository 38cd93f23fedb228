"""The HTML report, in a browser."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from elastic_parts import bar
from support import STEEL, changed, missing, rows_of, run


@pytest.mark.slow
def test_the_report_opens_offline_and_keeps_names_as_text():
    if not (chromium := shutil.which("chromium")):
        missing("Chromium")
    bar()
    name = "=</script><script>throw 1</script><b>"
    changed(STEEL, name=name).save("m.toml")
    run("life", "job.toml", "-m", "m.toml", "-c", "swt,mswt", "--report", "report.html", "--hot-spots", "spots.csv")
    assert rows_of("spots.csv")[0]["material"] == f"'{name}"
    faults = []
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium, args=["--enable-unsafe-swiftshader"]).new_page(
            offline=True
        )
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.url.startswith("http") and faults.append(request.url))
        page.goto(Path("report.html").absolute().as_uri())
        page.wait_for_selector("#map canvas")
        assert name in page.inner_text("body")
        assert page.locator("section img").count() == 3
    assert faults == []
