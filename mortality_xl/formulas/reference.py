"""The formula reference, generated from the declarations.

`python -m mortality_xl.formulas.reference > docs/formulas.md` renews the page.
"""

from mortality_xl.cells.options import OptionSpec
from mortality_xl.cells.values import as_text
from mortality_xl.formulas.declaration import Formula
from mortality_xl.formulas.registry import all_formulas

_INTRODUCTION = """\
# Formula reference

<!-- Generated: python -m mortality_xl.formulas.reference > docs/formulas.md -->

[Data and options](data.md) describes the blocks that formulas take and how options are written.
Arguments in square brackets may be left out."""


def option_help(spec: OptionSpec) -> str:
    conditions = (f"{name} {' or '.join(values)}" for name, values in spec.only_with.items())
    return f"{spec.help} Only with {' and '.join(conditions)}." if spec.only_with else spec.help


def parameter_rows(formula: Formula) -> list[list[str]]:
    """A header, then each argument and each option."""
    rows = [["Name", "Role", "Takes", "Default", "Meaning"]]
    for argument in formula.arguments:
        default = "" if argument.required else as_text(argument.default)
        rows.append([argument.name, "argument", argument.takes, default, argument.help])
    for spec in formula.options:
        rows.append([spec.name, "option", str(spec.type), as_text(spec.default), option_help(spec)])
    return rows


def _section(formula: Formula) -> str:
    header, *body = parameter_rows(formula)
    rows = [header, ["---"] * len(header), *([f"`{name}`", *rest] for name, *rest in body)]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    parts = (f"## {formula.name}", f"`{formula.signature}`", formula.summary, formula.details)
    return "\n\n".join([*filter(None, parts), table, f"Example: `{formula.example}`"])


def markdown() -> str:
    formulas = all_formulas().values()
    index = "\n".join(f"| [{one.name}](#{one.name.lower()}) | {one.summary} |" for one in formulas)
    contents = f"| Formula | Purpose |\n| --- | --- |\n{index}"
    return "\n\n".join([_INTRODUCTION, contents, *map(_section, formulas)])


if __name__ == "__main__":
    print(markdown())
