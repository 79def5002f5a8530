"""Writes the man page or the bash completion from the command's own help.

    python3 cli/describe.py build/ffo man > cli/ffo.1
    python3 cli/describe.py build/ffo bash > cli/ffo.bash

A test fails if either file differs from what this writes.
"""

import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from string import Template


@dataclass(frozen=True)
class Option:
    names: tuple[str, ...]
    value: str
    text: str


@dataclass(frozen=True)
class Command:
    name: str
    operands: str
    about: str
    options: list[Option]
    example: str

    @property
    def operations(self) -> list[str]:
        uses = re.findall(r"^  (\S.*?)  ", self.about, re.MULTILINE)
        return [use.split()[0] for line in uses for use in line.split(", ")]


def ask(program: str, *words: str) -> str:
    return subprocess.check_output([program, *words, "--help"], text=True)


def read_command(program: str, name: str) -> Command:
    usage, rest = ask(program, name).split("\n\n", 1)
    about, rest = rest.split("\n\nOptions:\n")
    listed, example = rest.split("\nExample:\n")
    options = [
        Option(tuple(names.split(", ")), value, text)
        for names, value, text in re.findall(r"  ((?:-\w, )?--\S+) ?(.*)\n +(.*)\n", listed)
    ]
    operands = usage.removeprefix(f"Usage: ffo {name} ").removesuffix(" [OPTION...]")
    return Command(name, operands, about, options, example.strip())


def roff(text: str) -> str:
    for plain, escaped in [("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"), ("^", r"\(ha")]:
        text = text.replace(plain, escaped)
    return re.sub(r"^\.", r"\\&.", text, flags=re.MULTILINE)


def man_paragraph(text: str) -> str:
    if not text.startswith("  "):
        return ".PP\n" + roff(text)
    rows = (re.split(r"  +", line.strip(), maxsplit=1) for line in text.splitlines())
    return "\n".join(f".TP\n.B {roff(use)}\n{roff(meaning)}" for use, meaning in rows)


def man_command(command: Command) -> str:
    names = ", ".join(rf"\%\fB{roff(option.names[-1])}\fR" for option in command.options)
    formats = next(option.value for option in command.options if "--format" in option.names)
    return "\n".join(
        [
            f".SS ffo {command.name} {roff(command.operands)}",
            *map(man_paragraph, command.about.split("\n\n")),
            f".PP\nOptions: {names}.\n.br\nFormats: {formats.replace('|', ', ')}.",
        ]
    ).replace(f"{command.operands}\n.PP\n", f"{command.operands}\n", 1)


def man_option(option: Option) -> str:
    names = ", ".join(rf"\fB{roff(name)}\fR" for name in option.names)
    value = rf" \fI{roff(option.value)}\fR" if option.value else ""
    return f".TP\n{names}{value}\n{roff(option.text)}"


def all_options(commands: list[Command]) -> list[Option]:
    """Each as the first command that takes it describes it, in alphabetical order."""
    found = {option.names[-1]: option for one in reversed(commands) for option in one.options}
    return [found[name] for name in sorted(found)]


def man_fields(commands: list[Command], overview: str) -> dict[str, str]:
    examples = overview.split("Examples:\n")[1].split("\n\n")[0]
    return {
        "commands": "\n".join(map(man_command, commands)),
        "options": "\n".join(map(man_option, all_options(commands))),
        "examples": roff("\n".join(line.strip() for line in examples.splitlines())),
    }


def bash_fields(commands: list[Command], _overview: str) -> dict[str, str]:
    def case(pattern: str, words: list[str]) -> str:
        return f"    {pattern}) echo '{' '.join(words)}' ;;"

    def spellings(options: list[Option]) -> list[str]:
        return [name for option in options for name in option.names]

    options = all_options(commands)
    cases = [case("commands", [one.name for one in commands])]
    cases.append(case("valued", spellings([option for option in options if option.value])))
    for one in commands:
        cases.append(case(f"{one.name}:options", [option.names[-1] for option in one.options]))
        cases += [case(f"{one.name}:operations", one.operations)] if one.operations else []
        cases += [
            case(f"{one.name}:--format", option.value.split("|"))
            for option in one.options
            if "--format" in option.names
        ]
    cases += [
        case(f"*:{option.names[-1]}", option.value.split("|"))
        for option in options
        if "|" in option.value
    ]
    return {"cases": "\n".join(cases)}


class Form(Template):
    delimiter = "@@"


def main(program: str, kind: str) -> None:
    overview = ask(program)
    names = re.findall(r"^  (\w+)", overview.split("Commands:\n")[1].split("\n\n")[0], re.MULTILINE)
    fields, form = {"man": (man_fields, "man.in"), "bash": (bash_fields, "bash.in")}[kind]
    text = (Path(__file__).parent / form).read_text()
    commands = [read_command(program, name) for name in names]
    sys.stdout.write(Form(text).substitute(fields(commands, overview)))


if __name__ == "__main__":
    main(*sys.argv[1:])
