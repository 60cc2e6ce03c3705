"""A drawing as SVG or PNG. Neither needs a browser."""

import io
from collections.abc import Iterator
from functools import cache
from html import escape

from PIL import Image, ImageDraw, ImageFont

from sched_core.charts import palette
from sched_core.io.exports.gantt_drawing import WIDTH, Box, Drawing, Line, Shape

FONT_FAMILY = "'Segoe UI', Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif"
_OUTLINE = "#4A4F59"
_SCALE = 2  # pixels of a PNG for each unit of the drawing
# Pillow finds these among the system's fonts. Each text takes the first that has its letters.
_FONT_FILES = (
    *("segoeui.ttf", "Arial.ttf", "LiberationSans-Regular.ttf", "DejaVuSans.ttf"),
    *("NotoSans-Regular.ttf", "msyh.ttc", "malgun.ttf", "Arial Unicode.ttf"),
    *("NotoSansCJK-Regular.ttc", "wqy-microhei.ttc", "DroidSansFallbackFull.ttf"),
)
_NO_SUCH_LETTER = "\U0010fffd"

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont


def to_svg(drawing: Drawing) -> str:
    size = f'width="{WIDTH}" height="{drawing.height}"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {WIDTH} {drawing.height}"'
            f' font-family="{FONT_FAMILY}" role="img" aria-label="Gantt chart">',
            f'<rect {size} fill="{palette.PAPER}"/>',
            *map(_element, drawing.shapes),
            "</svg>\n",
        ]
    )


def _element(shape: Shape) -> str:
    if isinstance(shape, Box):
        place = f'x="{shape.left:.2f}" y="{shape.top:.2f}"'
        size = f'width="{shape.right - shape.left:.2f}" height="{shape.bottom - shape.top:.2f}"'
        outline = f' stroke="{_OUTLINE}" stroke-width="0.6"' * shape.outlined
        hint = shape.hint and f"<title>{escape(shape.hint, quote=False)}</title>"
        return f'<rect {place} {size} fill="{shape.fill}"{outline}>{hint}</rect>'
    if isinstance(shape, Line):
        ends = 'x1="{:.2f}" y1="{:.2f}" x2="{:.2f}" y2="{:.2f}"'.format(*shape[:4])
        return f'<line {ends} stroke="{shape.colour}" stroke-width="{shape.width}"/>'
    place = f'x="{shape.x:.1f}" y="{shape.y + 0.35 * shape.size:.1f}" text-anchor="{shape.anchor}"'
    look = f'font-size="{shape.size}" fill="{shape.colour}" pointer-events="none"'
    return f'<text {place} {look} xml:space="preserve">{escape(shape.text, quote=False)}</text>'


def to_png(drawing: Drawing) -> bytes:
    image = Image.new("RGB", (WIDTH * _SCALE, drawing.height * _SCALE), palette.PAPER)
    pen = ImageDraw.Draw(image)
    for shape in drawing.shapes:
        if isinstance(shape, Box):
            corners = [round(value * _SCALE) for value in shape[:4]]
            pen.rectangle(corners, shape.fill, _OUTLINE if shape.outlined else None)
        elif isinstance(shape, Line):
            ends = [value * _SCALE for value in shape[:4]]
            pen.line(ends, shape.colour, round(shape.width * _SCALE))
        else:
            baseline = (shape.x * _SCALE, (shape.y + 0.35 * shape.size) * _SCALE)
            anchor = {"start": "ls", "middle": "ms", "end": "rs"}[shape.anchor]
            font = _font_for(shape.text, shape.size * _SCALE)
            pen.text(baseline, shape.text, shape.colour, font, anchor)
    file = io.BytesIO()
    image.save(file, "PNG", dpi=(96 * _SCALE, 96 * _SCALE))
    return file.getvalue()


def _font_for(text: str, size: int) -> Font:
    complete = (font for font in _fonts(size) if all(_has(font, letter) for letter in text))
    return next(complete, None) or next(_fonts(size))


def _fonts(size: int) -> Iterator[Font]:
    yield from filter(None, (_font(file, size) for file in _FONT_FILES if _font(file, 12)))
    yield _built_in_font(size)


@cache
def _font(file: str, size: int) -> Font | None:
    try:
        return ImageFont.truetype(file, size)
    except OSError:
        return None


@cache
def _built_in_font(size: int) -> Font:
    return ImageFont.load_default(size)


@cache
def _has(font: Font, letter: str) -> bool:
    """A font draws all the letters that it lacks alike."""
    return letter == " " or bytes(font.getmask(letter)) != bytes(font.getmask(_NO_SUCH_LETTER))
