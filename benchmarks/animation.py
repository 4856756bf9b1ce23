"""`python -m benchmarks.animation` remakes the README's animation, by using the app on the synthetic samples.

Every frame is a screenshot. Only the pointer and the caption are drawn on, and waits are cut short.
"""

import io
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw, ImageFont

from benchmarks.browser import design_page, measured, press
from benchmarks.screenshots import IMAGES

WIDTH, CAPTION_HEIGHT = 1024, 44
_POINTER = ((0, 0), (0, 23), (6, 18), (10, 27), (14, 25), (10, 17), (17, 17))
_DRAG_PIXELS, _DRAG_FRAMES = -110, 5
_REPLAY_FRAMES = 10


class Film:
    def __init__(self, page: Any) -> None:
        self.page, self.caption = page, ""
        self.pointer: tuple[float, float] | None = None
        self._frames: list[Image.Image] = []
        self._durations: list[int] = []

    def shoot(self, milliseconds: int, wait: int = 500) -> None:
        """A frame that shows for so long. Plots draw a moment after the page has settled."""
        self.page.wait_for_timeout(wait)
        screen = Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")
        if self.pointer:
            outline = [(self.pointer[0] + x, self.pointer[1] + y) for x, y in _POINTER]
            ImageDraw.Draw(screen).polygon(outline, fill="black", outline="white")
        height = screen.height * WIDTH // screen.width
        frame = Image.new("RGB", (WIDTH, CAPTION_HEIGHT + height), "#1b2330")
        frame.paste(screen.resize((WIDTH, height), Image.Resampling.LANCZOS), (0, CAPTION_HEIGHT))
        font = ImageFont.load_default(20)
        ImageDraw.Draw(frame).text((16, CAPTION_HEIGHT / 2), self.caption, "white", font, anchor="lm")
        self._frames.append(frame)
        self._durations.append(milliseconds)

    def point_at(self, element: Any) -> tuple[float, float]:
        box = element.first.bounding_box()
        self.pointer = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        return self.pointer

    def press(self, name: str, role: str = "button") -> None:
        self.point_at(self.page.get_by_role(role, name=name))
        self.shoot(700)
        press(self.page, name, role)
        self.page.mouse.move(1100, 25)  # off the button, whose hint would cover the verdict
        self.page.evaluate("document.activeElement.blur()")
        self.pointer = None

    def save(self, path: Path) -> None:
        """One palette for all, so that a frame holds only what has changed."""
        strip = Image.new("RGB", (WIDTH, sum(frame.height for frame in self._frames)))
        for index, frame in enumerate(self._frames):
            strip.paste(frame, (0, index * frame.height))
        palette = strip.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=1)
        first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in self._frames)
        first.save(path, save_all=True, append_images=others, duration=self._durations, loop=0, optimize=True)
        print(path, f"{path.stat().st_size // 1024} kB, {sum(self._durations) / 1000:.0f} s")


def edit(film: Film) -> None:
    page, film.caption = film.page, "1. Edit a membership function"
    x, y = film.point_at(page.get_by_role("slider", name="enrolment cp handle", exact=True))
    film.shoot(1300, wait=2000)
    page.mouse.move(x, y)
    page.mouse.down()
    for step in range(1, _DRAG_FRAMES + 1):
        film.pointer = x + _DRAG_PIXELS * step / _DRAG_FRAMES, y
        page.mouse.move(*film.pointer)
        film.shoot(100, wait=100)
    page.mouse.up()


def verdict(film: Film) -> None:
    film.caption = "2. Real timetables say whether it helped"
    measured(film.page)
    film.pointer = None
    film.shoot(3000)


def replay(film: Film) -> None:
    page, film.caption = film.page, "3. The replay shows why: here your edit first picks another exam"
    film.press("Replay", "tab")
    film.press("They part at step")
    film.shoot(3000)
    film.caption = "4. Step through both runs, with the rules that fired"
    slider = page.get_by_role("slider", name="Step", exact=True)
    parting, last = int(slider.input_value()), int(slider.get_attribute("max"))
    for frame in range(1, _REPLAY_FRAMES + 1):
        slider.fill(str(parting + (last - parting) * frame // _REPLAY_FRAMES))
        film.shoot(2500 if frame == _REPLAY_FRAMES else 450, wait=200)


def main() -> None:
    with tempfile.TemporaryDirectory() as no_benchmarks, design_page(Path(no_benchmarks)) as page:
        film = Film(page)
        for scene in (edit, verdict, replay):
            scene(film)
    film.save(IMAGES / "loop.gif")


if __name__ == "__main__":
    main()
