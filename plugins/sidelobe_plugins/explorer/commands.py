"""The `sidelobe explore` command, which starts the explorer's server and opens its page.

Every run of `sidelobe` imports this module, so the server is imported only when the command runs.
"""

import threading
from collections.abc import Sequence

import click

from sidelobe import cli
from sidelobe.cli import help_group, print_message
from sidelobe.plugin import import_extra


@help_group("antennas")
@click.command()
@click.argument("target", nargs=-1)
@click.option(
    "--station", multiple=True, help="Show only this station of the file. Repeat it for more."
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    help="The port to serve the page on. 0 chooses a free port.",
)
@click.option("--no-browser", is_flag=True, help="Print the page's address, but do not open it.")
def explore(target: Sequence[str], station: Sequence[str], port: int, no_browser: bool) -> None:
    """View and edit antennas in the browser.

    Each TARGET is a pattern with its key=value parameters, a vendor file or a station file. With no
    TARGET, the page starts with a sector antenna. The command runs until you press Ctrl-C.

    \b
    Examples:
      sidelobe explore
      sidelobe explore f699 max_gain_dbi=40
    """  # noqa: D301, RUF100
    for package in ("starlette", "uvicorn", "plotly"):
        import_extra(package, "explore")
    import webbrowser

    from sidelobe_plugins.explorer.server import serve
    from sidelobe_plugins.explorer.view import MAX_ANTENNAS

    if station and not target:
        raise click.UsageError("--station needs a station file")
    stations = list(cli.resolve_targets(target, station).items()) if target else []
    if len(stations) > MAX_ANTENNAS:
        count = f"the first {MAX_ANTENNAS} of {len(stations)} stations are shown"
        print_message("warning", f"{count}; pick others with --station")

    def announce(address: str) -> None:
        print(address, flush=True)
        print_message("note", "the explorer runs until you press Ctrl-C")
        if not no_browser:
            # This needs a thread, because opening some browsers waits until they close.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(dict(stations[:MAX_ANTENNAS]), port, announce)
