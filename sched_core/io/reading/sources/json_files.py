"""JSON text to a document, within the limits."""

import json
from collections import Counter
from typing import Any

from sched_core.io.reading import limits
from sched_core.model.faults import Fault, InputError, quote


def parse_json(file: str, text: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
            raise InputError(Fault(f"one object has {quote(name)} twice", "Join the two", file))
        return found

    too_deep = Fault(
        f"it is nested more than {limits.MAX_NESTING} levels deep", "Give flat tables", file
    )
    try:
        document = json.loads(text, object_pairs_hook=unique, parse_int=_whole_number)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, character {error.colno}"
        message = f"this is not valid JSON: {error.msg.removesuffix(' at').lower()} at {place}"
        remedy = "Look there for a comment, a cut, or a comma or quote too many or too few"
        raise InputError(Fault(message, remedy, file)) from None
    except RecursionError:
        raise InputError(too_deep) from None
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(limits.MAX_NESTING):
        inner = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for items in inner for item in items if isinstance(item, dict | list)]
    if level:
        raise InputError(too_deep)
    return document


def _whole_number(digits: str) -> float:
    return int(digits) if len(digits) < 100 else float(digits)  # int() refuses very long ones
