"""`python -m benchmarks.screenshots` remakes the pictures in docs/images, from synthetic samples only."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PIL import Image

from benchmarks.browser import SCREEN, choose, chromium, finish, press, serve, settle

IMAGES = Path(__file__).parent.parent / "docs" / "images"
INSTANCE = "sample-medium"


def design(page: Any) -> None:
    press(page, "Rules", "tab")
    page.get_by_text("3D", exact=True).click()
    page.wait_for_selector(".chart canvas")


def replay(page: Any) -> None:
    press(page, "Replay", "tab")
    slider = page.get_by_role("slider", name="Step", exact=True)
    slider.fill(str(int(slider.get_attribute("max")) // 2))


def explore(page: Any) -> None:
    page.get_by_text("Click a cell").wait_for()


def solve(page: Any) -> None:
    choose(page, "Instance", INSTANCE)
    press(page, "Solve")


def amend(page: Any) -> None:
    choose(page, "Instance", "sample-rooms")
    press(page, "Solve")
    finish(page)
    press(page, "Amend by hand")
    page.locator("button.exam").nth(4).click()
    settle(page)


def tune(page: Any) -> None:
    choose(page, "Controller", "asmuni")
    press(page, "Start")
    page.get_by_text("Against the untuned").wait_for()


def compare(page: Any) -> None:
    page.get_by_text("Resample", exact=True).click()
    settle(page)
    press(page, "Compare")
    press(page, "Box plots", "tab")


def instances(page: Any) -> None:
    page.wait_for_selector(".js-plotly-plot")


def calendar(page: Any) -> None:
    choose(page, "For the exams of", "sample-small")


# Each picture, by the address of its page.
SCENES: dict[Callable[[Any], None], str] = {
    design: "",
    replay: "",
    explore: "explore",
    amend: "solve",
    **{scene: scene.__name__ for scene in (solve, tune, compare, instances, calendar)},
}


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(Path(folder) / "home", Path(folder) / "no-benchmarks") as url,
        chromium() as browser,
    ):
        for scene, address in SCENES.items():
            page = browser.new_page(viewport=SCREEN, color_scheme="dark" if scene is design else "light")
            page.set_default_timeout(90_000)
            page.goto(f"{url}/{address}")
            scene(page)
            _save(page, IMAGES / f"{scene.__name__}.png")
            page.close()


def _save(page: Any, path: Path) -> None:
    settle(page)
    page.get_by_role("button", name="Stop").wait_for(state="detached")
    settle(page)
    page.mouse.click(1100, 25)  # on the empty top bar, which ends any hover or focus
    page.evaluate("document.activeElement.blur()")
    page.wait_for_timeout(3000)  # plots draw after the page has settled
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    if not page.locator(".chart").count():  # a palette would draw bands on a rule surface
        picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE)
    picture.save(path, optimize=True)
    print(path, f"{path.stat().st_size // 1024} kB")


if __name__ == "__main__":
    main()
