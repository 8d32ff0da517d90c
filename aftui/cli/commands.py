"""The commands and their flags."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click
from click.shell_completion import CompletionItem, get_completion_class

from aftui import __version__
from aftui.cli.exit_status import exit_status_of
from aftui.errors import AftuiError, did_you_mean
from aftui.files.formats import FORMATS
from aftui.spec.codecs import PATH
from aftui.spec.options import OPTIONS, Option

if TYPE_CHECKING:
    from aftui.files.opening import PartsRule

_SETTINGS = {
    "help_option_names": ["-h", "--help"],
    "max_content_width": 100,
    "token_normalize_func": lambda token: token.lower().replace("_", "-"),
}


def _flag(option: Option) -> click.Option:
    def complete(
        _context: click.Context, _flag: click.Parameter, typed: str
    ) -> list[CompletionItem]:
        if option.codec is PATH:
            return [CompletionItem(typed, type="file")]
        return [CompletionItem(name) for name in option.codec.choices if name.startswith(typed)]

    notes = []
    if option.codec.choices:
        notes.append(f"One of: {', '.join(option.codec.choices)}.")
    if option.repeatable:
        notes.append("Repeatable.")
    if default := option.default_text.replace("Ω", "ohm").replace("µ", "u"):
        notes.append(f"[default: {default}]")
    return click.Option(
        [f"--{option.flag}", option.name],
        metavar=option.codec.metavar,
        multiple=option.repeatable,
        help=" ".join([option.help, *notes]),
        shell_complete=complete,
    )


_ASCII = click.Option(
    ["--ascii", "ascii_only"],
    is_flag=True,
    help="Draw with ASCII only; chosen by itself when the locale is not UTF-8.",
)


def _shared(*more: click.Parameter) -> list[click.Parameter]:
    return [*map(_flag, OPTIONS.values()), *more, _ASCII]


def _file() -> click.Argument:
    return click.Argument(["file"], required=False, type=click.Path(readable=False))


def _output(name: str, what: str) -> click.Option:
    return click.Option([f"--{name}"], type=click.Path(readable=False), help=f"Write the {what}.")


_PARTS_RULES = (
    click.Option(["--redesign", "rule"], flag_value="redesign", help="Choose FILE's parts anew."),
    click.Option(
        ["--keep-parts", "rule"], flag_value="keep", help="Keep FILE's parts, whatever the options."
    ),
)
_NODES = (
    click.Option(["--input"], metavar="NODE", help="A netlist's input. [default: its AC source's]"),
    click.Option(["--output"], metavar="NODE", help="A netlist's output. [default: out]"),
)
_JSON = click.Option(["--json", "as_json"], is_flag=True, help="Print JSON, and nothing else.")


class _Commands(click.Group):
    """`aftui FILE` and `aftui --flag` mean the app."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        own = [*self.commands, *ctx.help_option_names, "--version"]
        if (args and args[0] not in own) or not (args or ctx.resilient_parsing):
            args = ["app", *args]
        return super().parse_args(ctx, args)


@click.group(
    cls=_Commands,
    context_settings=_SETTINGS,
    params=_shared(*_PARTS_RULES, *_NODES),
    options_metavar="[FILE] [OPTIONS] |",
    subcommand_metavar="COMMAND [FILE] [OPTIONS]",
)
@click.version_option(__version__, message="aftui %(version)s")
def cli(**_: object) -> None:
    """Design op-amp active filters with parts you can buy.

    With no command, aftui opens the terminal app; a design file or options fill its form.
    FILE may also be a SPICE netlist.
    """


def _given(flags: dict[str, Any]) -> dict[str, object]:
    return {name: flags[name] for name in OPTIONS if flags[name] not in (None, ())}


def _wants_ascii(flags: dict[str, Any]) -> bool:
    from aftui.views.glyphs import locale_is_utf8

    return flags["ascii_only"] or not locale_is_utf8()


def _finish(job: Callable[[], int], file: str | None, flags: dict[str, Any]) -> None:
    """Ends the program here, as click would give status 1 to some of the ways a job can fail."""
    sys.exit(exit_status_of(job, lambda: _what_was_asked(file, flags)))


def _what_was_asked(file: str | None, flags: dict[str, Any]) -> dict[str, object]:
    from aftui.files.disk import as_path, is_file, read_text

    asked: dict[str, object] = {"Options": _given(flags)}
    if file and is_file(as_path(file)):  # a pipe cannot be read a second time
        with suppress(AftuiError):
            asked["Design file"] = f"{file}\n{read_text(as_path(file))}"
    return asked


@cli.command(hidden=True, params=[_file(), *_shared(*_PARTS_RULES, *_NODES)])
def app(file: str | None, rule: "PartsRule", **flags: Any) -> None:
    """Open the terminal app."""

    def job() -> int:
        hint = did_you_mean(file or "", ["design", "check", "compare", "tradeoffs", "sum"])
        if file and hint and not os.path.lexists(file):
            raise AftuiError(f"{file}: there is no such file or command{hint}")
        if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr)):
            raise AftuiError("the app needs a terminal; in a script or a pipe, use `aftui design`")
        from aftui.tui.app import run_app

        nodes = flags["input"], flags["output"]
        return run_app(file, _given(flags), rule, _wants_ascii(flags), nodes)

    _finish(job, file, flags)


@cli.command(
    params=[
        _file(),
        *_shared(
            *_PARTS_RULES,
            *(_output(name, form.title) for name, form in FORMATS.items() if name != "json"),
            _output("save", "design file, with its parts"),
            _JSON,
        ),
    ],
    short_help="Design without the app: print the verdict, tables and plot.",
)
def design(file: str | None, rule: "PartsRule", as_json: bool, **flags: Any) -> None:
    """Design a filter without the app. Options override FILE.

    Exit status: 0 the circuit meets the spec, 1 it misses the spec, 2 bad input or an output
    that cannot be written, 70 an internal error, 130 interrupted.
    """
    outputs = {name: flags.get(name.replace("-", "_")) for name in (*FORMATS, "save")}
    wanted = {name: path for name, path in outputs.items() if path is not None}

    def job() -> int:
        from aftui.cli.jobs import run_design

        return run_design(file, _given(flags), rule, wanted, as_json, _wants_ascii(flags))

    _finish(job, file, flags)


@cli.command(
    params=[click.Argument(["file"], type=click.Path(readable=False)), *_shared(*_NODES, _JSON)],
    short_help="Say what an existing circuit does; with a spec, its verdict too.",
)
def check(file: str, as_json: bool, **flags: Any) -> None:
    """Say what an existing circuit does. FILE is a SPICE netlist, or a design file with stages.

    Its parts are never changed. With a spec, from FILE or from options, it gets a verdict.

    Exit status: 0 it meets the spec, or with no spec is stable; 1 it does not; 2 bad input.
    """

    def job() -> int:
        from aftui.cli.jobs import run_check

        nodes = flags["input"], flags["output"]
        return run_check(file, _given(flags), nodes, as_json, _wants_ascii(flags))

    _finish(job, file, flags)


@cli.command(params=[_file(), *_shared(_JSON)])
def compare(file: str | None, as_json: bool, **flags: Any) -> None:
    """Show every response on one spec, side by side."""

    def job() -> int:
        from aftui.cli.jobs import run_compare

        return run_compare(file, _given(flags), as_json, _wants_ascii(flags))

    _finish(job, file, flags)


@cli.command(
    params=[_file(), *_shared(_JSON)],
    short_help="List the ways to build one spec, cheapest first, each with its yield.",
)
def tradeoffs(file: str | None, as_json: bool, **flags: Any) -> None:
    """List the ways to build one spec, cheapest first, each with its yield.

    Exit status: 0 some row reaches target-yield (or 95% without one), 1 none does, 2 bad input.
    """

    def job() -> int:
        from aftui.cli.jobs import run_tradeoffs

        return run_tradeoffs(file, _given(flags), as_json, _wants_ascii(flags))

    _finish(job, file, flags)


_SUM_HELP = {
    "ripple": "The most that the sum's gain may vary. [default: 1 dB]",
    "min_frequency": "Where the sum is judged from. [default: a decade below the lowest edge]",
    "max_frequency": "Where it is judged up to. [default: a decade above the highest edge]",
    "runs": "Sets of boards that the yield is counted on. [default: 1100]",
    "seed": "The seed of those runs. [default: 1]",
}


@cli.command(
    "sum",
    params=[
        click.Argument(["files"], nargs=-1, type=click.Path(readable=False)),
        *(
            click.Option(
                [f"--{OPTIONS[name].flag}"], metavar=OPTIONS[name].codec.metavar, help=words
            )
            for name, words in _SUM_HELP.items()
        ),
        _output("csv", "parts list of all the ways"),
        _JSON,
        _ASCII,
    ],
    short_help="Add the outputs of saved designs that share one source.",
)
def sum_ways(files: tuple[str, ...], csv: str | None, as_json: bool, **flags: Any) -> None:
    """Add the outputs of saved designs that are fed from one source, as a crossover's ways are.

    Exit status: 0 the sum keeps its ripple, 1 it does not, 2 bad input.
    """
    options = {name: flags[name] for name in _SUM_HELP}

    def job() -> int:
        from aftui.cli.jobs import run_sum

        return run_sum(files, options, csv, as_json, _wants_ascii(flags))

    sys.exit(exit_status_of(job, lambda: {"Files": files, "Options": options}))


@cli.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def completion(shell: str) -> None:
    """Print the completion script for a shell."""
    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(cli, {}, "aftui", "_AFTUI_COMPLETE").source())


def run_command_line() -> int:
    try:
        return cli.main(prog_name="aftui", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort as abort:  # click's name for Ctrl+C
        raise KeyboardInterrupt from abort
