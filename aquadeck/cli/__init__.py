"""The command line. Each command is a module here, loaded only when it is called."""

import gc
import os
import signal
import sys
from importlib import import_module
from typing import Any

import click

from aquadeck.version import __version__

COMMANDS = (
    "run",
    "explain",
    "validate",
    "recover",
    "transcribe",
    "audit",
    "translate",
    "compare",
    "plot",
    "survey",
    "example",
)
_CLOSED_PIPE = 141  # what a shell reports of a program that SIGPIPE ends


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"aquadeck.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        from models.core.provenance import AquadeckError

        try:
            return super().invoke(ctx)
        except AquadeckError as error:
            click.echo(f"error: {error}", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            ctx.exit(128 + signal.SIGINT)
        except BrokenPipeError:
            from aquadeck.cli.streams import abandon

            abandon(sys.stdout)
            abandon(sys.stderr)
            ctx.exit(_CLOSED_PIPE)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="aquadeck")
def cli() -> None:
    """Rerun, validate and compare archived decks of the water chemistry programs of the 1970s and 80s.

    Exit status: 0 all well; 1 a sample failed or was rejected, or a validation differs; 2 the input or
    the call is wrong.
    """
    _prepare_heap()


def _prepare_heap() -> None:
    """Spare a large deck most of its page faults, which cost a tenth of its time. No memory is touched."""
    import numpy as np

    # Once a block this large is freed, glibc takes smaller ones from its heap, and keeps twice as much there.
    bytes(30 * 2**20)
    # numpy asks Linux for huge pages under a large array, and the heap keeps them after it is freed.
    _ = [np.empty(29 * 2**20, np.uint8) for _ in range(2)]


def main() -> None:
    # The matrices are too small for threads, and starting them slows every launch.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A deck becomes many small objects with no cycles, which the collector would walk again and again.
    gc.set_threshold(1_000_000, 50, 100)
    # Unwinding removes the files that are half written, and ends the workers.
    for name in ("SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda received, _frame: sys.exit(128 + received))
    try:
        cli(prog_name="aquadeck")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except MemoryError:
        _fail("there is not enough memory for this input")
    except OSError as error:
        _fail(f"{error.filename or 'a stream cannot be used'}: {(error.strerror or str(error)).lower()}")
    finally:
        gc.freeze()


def _fail(message: str) -> None:
    from aquadeck.cli.streams import abandon, warn

    abandon(sys.stdout)
    try:
        warn([message], "error")
    except OSError:
        abandon(sys.stderr)
    sys.exit(2)
