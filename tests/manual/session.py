"""Follows a page's examples from top to bottom, as a reader would in an empty folder.

| Fence | What is done with it |
| --- | --- |
| `sh` | Each command must succeed. Searches are cut short, so it may be one that takes hours |
| `console` | Each `$ command` is run as written, and must print the lines below it |
| `pycon`, `python` | Run as a doctest or as a script, with one set of names for the page |
| `json`, `csv` | Written to the file in `title="..."`, which a later example must use |

In shown output, `...` stands for any text, and spacing does not count.
"""

import doctest
import re
from pathlib import Path, PurePosixPath

from tests.manual.pages import examples
from tests.manual.shell import hurried, run

_LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def follow(page):
    """Returns the names that the page's Python defines."""
    names, left = {}, list(examples(page))
    while left:
        example = left.pop(0)
        match example.language:
            case "sh":
                _run_commands(example)
            case "console":
                _compare_commands(example)
            case "pycon":
                names = _run_doctest(example, names)
            case "python":
                exec(compile(example.text, example.where, "exec"), names)
            case "json" | "csv":
                _write(example, left)
            case _:
                raise AssertionError(f"{example.where}: no test runs this kind of block")
    return names


def _joined(text):
    return re.sub(r"\\\n *", "", text)


def _run_commands(example):
    for command in filter(str.strip, _joined(example.text).splitlines()):
        with hurried():
            status, output = run(command)
        assert status == 0, f"{example.where}: {command}\n{output}"


def _compare_commands(example):
    before, *steps = re.split(r"^\$ ", _joined(example.text), flags=re.MULTILINE)
    assert steps, f"{example.where}: no line begins with $"
    assert not before, f"{example.where}: output before the first command"
    for step in steps:
        command, _, shown = step.partition("\n")
        status, output = run(command)
        is_same = doctest.OutputChecker().check_output(shown, output, _LOOSELY)
        assert is_same, f"{example.where}: {command} printed\n{output}"
        assert status == 0 or shown.strip(". \n"), f"{example.where}: {command} failed\n{output}"


def _run_doctest(example, names):
    test = doctest.DocTestParser().get_doctest(example.text, names, example.where, None, 0)
    assert example.text.startswith(">>> "), f"{example.where}: it does not begin with >>>"
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=_LOOSELY)
    runner.run(test, out=report.append, clear_globs=False)
    assert not report, "".join(report)
    return test.globs


def _write(example, later):
    assert example.file, f'{example.where}: give it a title="FILE" and use that file below'
    name = re.escape(PurePosixPath(example.file).parts[0])
    uses = (other for other in later if not other.file)
    is_used = any(re.search(rf"(?<![\w-]){name}(?![\w.-])", other.text) for other in uses)
    assert is_used, f"{example.where}: no later example uses {example.file}"
    path = Path(example.file)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(example.text, encoding="utf-8")
