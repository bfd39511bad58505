"""`--help`, with what planners need apart from what researchers need."""

from collections.abc import Iterable
from typing import Any

from typer.core import TyperCommand, TyperGroup

RESEARCH_COMMANDS = {"compare", "tune", "benchmark", "list"}
RESEARCH_OPTIONS = {
    "--algorithm",
    "--seed",
    "--evaluations",
    "--cpu-seconds",
    "--plugin",
    "--no-gap",
    "--workers",
    "--hostfile",
    "--slurm",
}


class Group(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        _write_sections(
            formatter,
            (
                (
                    f"Commands for {'researchers' if name in RESEARCH_COMMANDS else 'planners'}",
                    (name, command.get_short_help_str(limit=100)),
                )
                for name, command in self.commands.items()
            ),
        )


class Command(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        rows = ((self._section(p), p.get_help_record(ctx)) for p in self.get_params(ctx))
        _write_sections(formatter, ((section, row) for section, row in rows if row))

    def _section(self, parameter: Any) -> str:
        if parameter.param_type_name == "argument":
            return "Arguments"
        if self.name not in RESEARCH_COMMANDS and RESEARCH_OPTIONS & set(parameter.opts):
            return "Options for researchers"
        return "Options"


def _write_sections(formatter: Any, rows: Iterable[tuple[str, tuple[str, str]]]) -> None:
    sections: dict[str, list[tuple[str, str]]] = {}
    for section, row in rows:
        sections.setdefault(section, []).append(row)
    for title in sorted(sections):
        with formatter.section(title):
            formatter.write_dl(sections[title])
