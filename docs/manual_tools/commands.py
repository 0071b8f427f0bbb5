"""Write the reference of the command line from the Click commands."""

import inspect
import re
import textwrap

import click

import sidelobe
from manual_tools.markdown import code_block, escape, generated_note, page, table
from sidelobe._cli.app import app
from sidelobe._registry.registry import commands_in

INTRODUCTION = """\
This page lists every command with its options. `sidelobe COMMAND --help` prints the same text.
[Command line](cli.md) explains what all commands share: targets, angles and exit codes."""


def reference():
    commands = dict(commands_in(sidelobe.Registry(discover=False)))
    program = click.Context(app, info_name="sidelobe", **app.context_settings)
    blocks = ["# Commands and options", generated_note("the commands' help"), INTRODUCTION]
    blocks += _paragraphs(app.help)
    groups = _CommandGroups()
    app.format_commands(program, groups)
    for heading, listed in groups.names.items():
        names = [name for name in listed if name in commands]  # not those of third parties
        rows = [
            (f"[`{name}`](#sidelobe-{name})", escape(commands[name].get_short_help_str(1000)))
            for name in names
        ]
        blocks += [f"## {heading}", table(("Command", "What it does"), rows)] if names else []
        for name in names:
            blocks += _section(click.Context(commands[name], program, info_name=name))
    return page(*blocks)


class _CommandGroups(click.HelpFormatter):
    """Record the headings under which `sidelobe --help` lists the commands."""

    def __init__(self):
        super().__init__(width=100)
        self.names = {}

    def write_heading(self, heading):
        self.current = self.names.setdefault(heading, [])

    def write_dl(self, rows, *_, **__):
        self.current += [name.strip() for name, _ in rows]


def _section(context):
    command = context.command
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    options = [each for each in command.params if isinstance(each, click.Option)]
    records = filter(None, (option.get_help_record(context) for option in options))
    rows = [(_flags(flags), _option_help(text)) for flags, text in records]
    return [
        f"### {context.command_path}",
        code_block("text", usage),
        *_paragraphs(command.help),
        table(("Option", "Meaning"), rows) if rows else "",
        *_paragraphs(command.epilog),
    ]


def _flags(text):
    """Return flags such as `--format [table|csv]` as code, in pieces so that they can wrap."""
    flags, bracket, choices = text.partition(" [")
    if not bracket:
        return f"`{text}`"
    return f"`{flags}` " + ", ".join(f"`{each}`" for each in choices.rstrip("]").split("|"))


def _option_help(text):
    """Return an option's help, with Click's closing `[default: 1; required]` as sentences."""
    match = re.fullmatch(r"(?s)(.*?)\s*\[((?:default|required|[\d.-]*[<=]*x).*)\]", text)
    if not match:
        return escape(text)
    notes = [
        note[0].upper() + note[1:] if note.startswith(("default", "required")) else f"Range: {note}"
        for note in match[2].split("; ")
    ]
    return escape(" ".join([match[1], *(f"{note}." for note in notes)]))


def _paragraphs(text):
    """Return help text as Markdown. Click marks with a backspace what it must not wrap."""
    paragraphs = re.split(r"\n\s*\n", inspect.cleandoc(text or "").partition("\f")[0])
    return [
        code_block("text", textwrap.dedent(each.partition("\b")[2].strip("\n")))
        if "\b" in each
        else escape(each)
        for each in paragraphs
    ]
