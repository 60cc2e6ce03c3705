"""The problems that ship with Blockshop."""

from pathlib import Path

SAMPLES = {
    "worked-example": "Four units of three parts: small enough to follow by hand",
    "press-shop": "A car body's ten pressed parts, demand 200, with long die changes",
    "streaming-example": "The worked example with one machine in the second stage",
    "batch-example": "Five batches that stay whole in one stage and spread out in the next",
    "lot-streaming": "A job shop with three products, parallel assembly and downtime",
    "aging": "Ten products on machines that slow down until they are maintained",
    "blocking": "Six jobs with changeovers and no buffers between the stages",
    "batches": "Twenty serial batches on two stages of three machines",
    "plant": "A pump plant that mixes the rules of all five papers",
    "pump-factory": "Six orders with due dates, two shifts, sub-assemblies and stock",
    "moulding-shop": "Sixty orders on ten presses that share moulds, one setter and operators",
}


def path(name: str) -> Path:
    """The JSON file of a sample in `SAMPLES`."""
    if name not in SAMPLES:
        raise KeyError(name)
    return Path(__file__).with_name(f"{name}.json")
