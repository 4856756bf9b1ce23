"""`fwb data`: the samples, the benchmark files and the generator."""

from pathlib import Path
from typing import Annotated, Any

import typer

from data import generate, samples
from data.catalogue.download import COLLECTIONS, Installed, fetch, import_benchmarks, members_of
from data.catalogue.toronto import data_folder
from data.enrolments.writing import write_enrolments
from data.instances import all_benchmarks
from workbench.cli.arguments import AsJson
from workbench.cli.console import note, print_json, print_table, progress_bar, say
from workbench.workspace import Workspace

commands = typer.Typer(help="List, fetch, import and generate instances.", rich_markup_mode=None)
_COUNTS = ("exams", "students", "enrolments", "periods")


@commands.command("list")
def list_instances(as_json: AsJson = False) -> None:
    """Show the samples, the benchmarks and the saved instances."""
    rows = [_row(sample, "synthetic") for sample in samples().values()]
    rows += [_row(entry, "benchmark") for entry in all_benchmarks().values()]
    saved = Workspace().instances.names()
    if as_json:
        print_json({"folder": str(data_folder()), "instances": rows, "saved": saved})
        return
    print_table(
        ("name", "kind", "here", *_COUNTS, "rooms", "best known", "best published mean"),
        (
            (
                row["name"],
                row["kind"],
                "yes" if row["available"] else "no",
                *(f"{row[count]:,}" for count in _COUNTS),
                *(row[key] or "" for key in ("rooms", "best_known", "best_published_mean")),
            )
            for row in rows
        ),
        text_columns=3,
    )
    if saved:
        say(f"\nSaved in the workspace: {', '.join(saved)}")
    if not all(row["available"] for row in rows):
        say(f"\n`fwb data fetch all` downloads the benchmarks (3 MB) to {data_folder()}.")


def _row(entry: Any, kind: str) -> dict[str, Any]:
    """Samples and the two collections each know only some of these facts."""
    return {
        "name": entry.name,
        "kind": kind,
        "available": getattr(entry, "available", True),
        **{count: getattr(entry, count) for count in _COUNTS},
        "best_known": getattr(entry, "best_known", None),
        "rooms": getattr(entry, "rooms", 0),
        "best_published_mean": getattr(entry, "best_published_mean", None),
    }


@commands.command("fetch")
def fetch_benchmarks(
    collection: Annotated[str, typer.Argument(metavar="[SET]", help="toronto, itc2007 or all.")] = "toronto",
) -> None:
    """Download the 13 Toronto instances of Carter, Laporte and Lee, or the 12 of ITC2007."""
    with progress_bar() as show:
        for each in COLLECTIONS if collection.lower() == "all" else [collection.lower()]:
            installed = fetch(lambda what, share: show(share, f"fetching {what}"), each)
    _report(installed)


@commands.command("import")
def import_files(
    path: Annotated[str, typer.Argument(metavar="PATH", help="A folder, a zip or one file.")],
) -> None:
    """Take Toronto or ITC2007 instances from a copy that you have."""
    _report(import_benchmarks(path))


@commands.command("generate")
def generate_instance(
    path: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="The .csv or .stu to write.")] = None,
    exams: Annotated[int, typer.Option(metavar="N", help="The number of exams.")] = 200,
    students: Annotated[int | None, typer.Option(metavar="N", help="By default 20 for each exam.")] = None,
    periods: Annotated[int, typer.Option(metavar="N", help="A timetable with this many exists.")] = 24,
    seed: Annotated[int, typer.Option(metavar="N", help="The random seed.")] = 0,
    across: Annotated[bool, typer.Option("--across", help="In a .csv, one row per student.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The same as FILE.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write synthetic enrolments that are known to be feasible."""
    path = path or out
    if path is None:
        raise typer.BadParameter("name the .csv or .stu file to write")
    enrolments = generate(exams, 20 * exams if students is None else students, periods, seed).enrolments
    write_enrolments(enrolments, path, across, replace=force)
    sizes = f"{exams:,} exams, {len(enrolments.students):,} students, {len(enrolments.taken):,} enrolments"
    say(f"Wrote {path}: synthetic, {sizes}. Solve it with --periods {periods}.")


def _report(installed: Installed) -> None:
    if installed.rejected:
        note(f"Left out, because they differ from the published files: {', '.join(installed.rejected)}")
    for collection, title in COLLECTIONS.items():
        names = members_of(collection)
        if here := len(set(names) & set(installed.names)):
            say(f"{here} of {len(names)} {title} instances are in {installed.folder}.")
