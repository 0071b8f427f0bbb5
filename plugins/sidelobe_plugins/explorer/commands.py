"""The `sidelobe explore` command, which starts the explorer's server and opens its page.

Every run of `sidelobe` imports this module, so the server is imported only when the command runs.
"""

import threading
from collections.abc import Sequence

import click

from sidelobe import cli
from sidelobe.cli import print_message
from sidelobe.plugin import import_extra


@click.command()
@click.argument("target", nargs=-1)
@click.option("--station", multiple=True, help="Only this station; may be repeated.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="0 is any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def explore(target: Sequence[str], station: Sequence[str], port: int, no_browser: bool) -> None:
    """Look at antennas in the browser, and change them."""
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
        print_message("note", "the explorer runs until Ctrl-C")
        if not no_browser:
            # This needs a thread, because opening some browsers waits until they close.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(dict(stations[:MAX_ANTENNAS]), port, announce)
