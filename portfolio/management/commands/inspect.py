"""`sunrank inspect`: what an upload of a file would read."""

from argparse import ArgumentParser
from typing import Any

from engine.checks import InputError
from portfolio.management import base
from portfolio.management.unused_flags import READING_REASONS, Options, unused_flag_warnings
from portfolio.readers.detect import files_in, read_file
from portfolio.readers.options import RowProblem
from portfolio.readers.summary import Summary, facts, headline, summarise


class Command(base.Command):
    help = "Say what an upload of a file would read, before any filling or scaling."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="any file that can be uploaded, or a zip")
        base.add_json_argument(parser)
        base.add_read_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        content, archive = base.read_bytes(options["file"])
        files = files_in(content, archive)
        summaries = _summarise(files, options)
        refusals = [f"{each['file']}: {each['error']}" for each in summaries if not each["kind"]]
        unused = unused_flag_warnings(
            options, READING_REASONS, lambda other: _summarise(files, other) == summaries
        )
        if not options["json"]:
            for summary in summaries:
                if summary["kind"]:
                    self._describe(summary)
            self.write_warnings(unused)
        elif len(files) == 1:
            self.write_json(summaries[0] | {"warnings": summaries[0]["warnings"] + unused})
        else:
            warnings = refusals + unused
            self.write_json(
                {"file": archive, "kind": "archive", "warnings": warnings, "files": summaries}
            )
        if refusals:
            raise InputError("\n".join(refusals))

    def _describe(self, summary: Summary) -> None:
        lines = [f"{summary['file']}: {headline(summary)}"]
        lines += [f"  {label}: {value}" for label, value in facts(summary)]
        lines += [f"  Column {ours}: {header}" for ours, header in summary["columns"].items()]
        lines += [f"  {RowProblem(**problem)}" for problem in summary["problems"]]
        lines += [f"  Warning: {warning}" for warning in summary["warnings"]]
        self.stdout.write("\n".join(lines))


def _summarise(files: list[tuple[str, bytes]], options: Options) -> list[Summary]:
    """In an archive, a file that is refused fails alone."""
    reading, summaries = base.read_options(options), []
    for name, content in files:
        try:
            summaries.append(summarise(read_file(content, name, reading)))
        except InputError as error:
            if len(files) == 1:
                raise
            summaries.append({"file": name, "kind": None, "error": str(error), "warnings": []})
    return summaries
