"""The explorer: a web page for viewing and editing antennas, and the local server behind it.

The page, in the folder `page`, computes nothing. After each change it sends its whole state, called
the view, to the server, and draws the reply. A request passes through these modules:

- `commands` has the `sidelobe explore` command, which starts the server.
- `server` serves the page, refuses requests from other pages, and passes the rest to a worker.
- `worker` runs a request in a separate process, with limits on time and memory.
- `handlers` has one function for each kind of request.
- `view` validates the view, and `antennas` builds its stations.
- `plot_data` samples the gains for the plots, and `mask_overlay` finds where they exceed a mask.
- `measurements` fills the table of beamwidths and other figures, and gives the mask verdicts.
- `exports` writes the stations as a station file, a command and a Python program.

Four modules support them. `catalogue` describes the installed patterns, from which the page makes
its forms. `messages` turns diagnostics into messages beside a field. `uploads` keeps the user's
files, and `sandbox` stops a pattern from opening any other file.
"""
