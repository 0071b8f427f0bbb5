"""Find and run the examples in a page of the manual.

| Block | What happens |
|---|---|
| `python` | It runs. All `python` and `pycon` blocks of a page share their variables. |
| `pycon` | It runs as a doctest. |
| `sh` | Each line is a `sidelobe` command, which runs. |
| `console` | Each `$ sidelobe` command runs, and must print the lines below it. |
| `yaml` | It is written to a file, and must load as a station file. |

A comment on the line before a block changes that:

- `<!-- file: NAME -->` writes the block to that file. A `yaml` block can instead give the name in
  its first line, as `# site.yaml`.
- `<!-- invalid -->` marks a `yaml` block that must fail to load, to show an error.
"""

import contextlib
import doctest
import re
import shlex
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest

import sidelobe
from sidelobe.cli import EXIT_BAD_INPUT

_BLOCK = re.compile(
    r"(?:^ *<!-- (?P<comment>[^\n]*?) -->\n\s*?)?"
    r"^(?P<indent> *)(?P<fence>```+)(?P<language>\w*)\n(?P<code>.*?)^(?P=indent)(?P=fence)",
    re.MULTILINE | re.DOTALL,
)
# Text in an example, and the module without which such an example cannot run.
OPTIONAL_LIBRARIES = {"sionna": "sionna.rt", "import jax": "jax"}


class Block(NamedTuple):
    language: str
    code: str
    comment: str
    line: int

    @property
    def file_name(self):
        if self.comment.startswith("file: "):
            return self.comment.removeprefix("file: ")
        if self.language != "yaml":
            return None
        named = re.match(r"# *([\w./-]+\.ya?ml) *\n", self.code)
        return named[1] if named else "example.yaml"


def examples_in(page):
    """Return the blocks of a page that run, or that are files."""
    text = page.read_text(encoding="utf-8")
    blocks = [
        Block(
            match["language"],
            textwrap.dedent(match["code"]) if match["indent"] else match["code"],
            match["comment"] or "",
            text.count("\n", 0, match.start("code")),
        )
        for match in _BLOCK.finditer(text)
    ]
    running = ("python", "pycon", "sh", "console")
    return [block for block in blocks if block.language in running or block.file_name]


def output_matches(shown, printed):
    """Return whether a command printed what a page shows, where `...` stands for any text."""

    def trimmed(text):
        return "".join(f"{line.rstrip()}\n" for line in text.strip("\n").splitlines())

    # A line of three dots may also stand for no line at all.
    pieces = re.split(r"(?m)^ *\.\.\.\n|\.\.\.", trimmed(shown))
    return re.fullmatch(".*".join(map(re.escape, pieces)), trimmed(printed), re.DOTALL) is not None


class PageRunner:
    """Runs the blocks of one page in order, in the current folder."""

    def __init__(self, page, cli, variables):
        self.page, self.cli, self.variables = page, cli, variables
        self.results = []  # each line of the `sh` blocks, with what it gave

    def run(self, block):
        if block.file_name:
            Path(block.file_name).parent.mkdir(parents=True, exist_ok=True)
            Path(block.file_name).write_bytes(block.code.encode())
        if block.language in ("python", "pycon"):
            for text, module in OPTIONAL_LIBRARIES.items():
                if text in block.code:
                    pytest.importorskip(module, exc_type=ImportError)
        if hasattr(self, f"_{block.language}"):
            getattr(self, f"_{block.language}")(block)

    def _yaml(self, block):
        if block.comment == "invalid":
            with pytest.raises(sidelobe.ConfigError):
                sidelobe.load(block.file_name)
        else:
            assert sidelobe.load(block.file_name).to_dict()["version"] == 1

    def _python(self, block):
        # The empty lines give a traceback the line numbers of the page.
        exec(compile("\n" * block.line + block.code, self.page, "exec"), self.variables)

    def _pycon(self, block):
        name, report = str(self.page), []
        test = doctest.DocTestParser().get_doctest(block.code, {}, name, name, block.line)
        test.globs = self.variables
        runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
        runner.run(test, out=report.append, clear_globs=False)
        assert test.examples, f"{name}:{block.line}: the block has no line that starts with >>>"
        assert not runner.failures, "".join(report)

    def _command(self, line):
        words = shlex.split(line, comments=True)
        assert words[0] == "sidelobe", f"{self.page}: put {line!r} in a console block"
        return self.cli("", *words[1:])

    def _sh(self, block):
        for line in block.code.replace("\\\n", "").splitlines():
            if line.strip() and not line.startswith("#"):
                self.results.append((line, self._command(line)))

    def _console(self, block):
        for session in re.split(r"(?m)^\$ ", block.code.replace("\\\n", ""))[1:]:
            line, _, shown = session.partition("\n")
            # The explorer is a server, which would wait for Ctrl-C.
            if re.match(r"sidelobe( (?!explore\b)|$)", line):
                self._check_output(line, shown, f"{self.page}:{block.line}")

    def _check_output(self, line, shown, place):
        with contextlib.redirect_stderr(sys.stdout):  # a terminal shows both, in their order
            result = self._command(line)
        report = f"{place}: $ {line}\nThe page shows:\n{shown}\nThe command printed:\n{result.out}"
        assert output_matches(shown, result.out), report
        # Three dots must not hide that the example has gone wrong.
        assert result.code != EXIT_BAD_INPUT or "error" in shown.lower(), report
        assert "warning:" not in result.out or "warning:" in shown, report
