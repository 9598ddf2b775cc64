import ctypes
import gc
import importlib
import signal
import sys
import threading
import warnings
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

_MMAP_THRESHOLD = -3  # of glibc's malloc.h


def edit(
    file: Annotated[
        Path | None,
        Argument(metavar="[FILE]", help="A scenario, or a name for a new one. Without it, a start page opens."),
    ] = None,
    port: Annotated[int, Option(metavar="N", help="The port on 127.0.0.1. With 0, any that is free.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the editor in your browser. Each change is planned again at once. Ctrl-C ends it."""
    from railsim.editor.server import Editor

    warnings.filterwarnings("ignore", module="joblib")  # it tells of the tasks that a Stop has cancelled
    editor = Editor(file or Path(), port)
    _settle_in()
    print(editor.url, flush=True)
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(editor.url,), daemon=True).start()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a study's processes end with it, as on Ctrl-C
    with suppress(KeyboardInterrupt):
        editor.serve()
    for document in (session.document for session in editor.sessions.values()):
        if document.has_work:
            kept = "Your edits are kept, and come back when you edit it again."
            print(f"{document.path} is not saved. {kept}", file=sys.stderr)


def _settle_in() -> None:
    """Prepare the process for a long life of quick edits."""
    importlib.import_module("railsim.planning.exact.lazy")  # now, or it would hold up the first edit
    gc.freeze()  # what is loaded by now stays, and would make each look for garbage slow
    gc.set_threshold(400_000)  # the planner looks for it between edits
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_MMAP_THRESHOLD, 1 << 18)  # else glibc keeps the large arrays of past searches, hundreds of MB
