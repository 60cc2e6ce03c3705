"""The one palette. Every colour reads on a white page and on a dark one."""

SETUP = "#F5CF3D"
ASSEMBLY = "#A9AEB6"
MAKESPAN = "#E5395B"  # the critical path too: it is the makespan, laid out
BOUND = "#1F9E89"
MUTED = "#80868F"
CLOSED = MUTED  # outside the shifts, as a light shade
MIXED = "#4C78A8"  # work on several parts, merged into one bar
INK, PAPER = "#16181D", "#FFFFFF"

# For parts, products, blocks and methods. They stay apart under red-green colour blindness.
SERIES = (
    "#2578CB",
    "#E56A2A",
    "#008C6D",
    "#C178B9",
    "#7BCAF3",
    "#9C2B44",
    "#543DB7",
    "#9DE5C4",
    "#895821",
    "#F5A38D",
    "#0A6471",
    "#AA9DFF",
)

# Time in which a machine makes nothing: (background, hatch colour, hatch as Plotly names it).
PATTERNS = {
    "downtime": ("#4A4F59", "#C9CDD4", "/"),
    "maintenance": ("#E4ECFA", "#3D5A98", "x"),
    "blocked": ("#FCE3E3", "#C93A3A", "\\"),
}


def series_colour(index: int) -> str:
    """A colour of `SERIES`. Each second round through them is a shade lighter or darker."""
    round_number, place = divmod(index, len(SERIES))
    colour = SERIES[place]
    if round_number % 2 == 0:
        return colour
    towards = 0 if text_on(colour) == INK else 255
    return "#" + "".join(f"{round(0.68 * c + 0.32 * towards):02X}" for c in channels(colour))


def channels(colour: str) -> tuple[int, int, int]:
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


def translucent(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*channels(colour), opacity)


def text_on(colour: str) -> str:
    """Dark or white, whichever has more contrast with the colour."""
    red, green, blue = ((channel / 255) ** 2.2 for channel in channels(colour))
    return INK if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.28 else PAPER
