"""Stores what a release writes and offers. In its checkout: python PATH/record.py fixtures/release-VERSION"""

import dataclasses
import inspect
import json
import os
import sys
from pathlib import Path

import click
from click.testing import CliRunner

import aquadeck
from aquadeck.cli import cli

PROGRAMS = ("archem", "wateqf", "watspec", "sias", "phreeqe")


def parameters(function):
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
    ]


def public_api():
    """The parameters of each function and method, and the other attributes of each class."""
    api = {}
    for name in aquadeck.__all__:
        value = getattr(aquadeck, name)
        api[name] = parameters(value) if inspect.isfunction(value) else []
        if dataclasses.is_dataclass(value):
            api[name] = parameters(value)
            api |= {f"{name}.{field.name}": [] for field in dataclasses.fields(value) if field.name[0] != "_"}
        if inspect.isclass(value):
            for member, held in inspect.getmembers(value):
                if member[0] != "_":
                    api[f"{name}.{member}"] = parameters(held) if inspect.isfunction(held) else []
    return api


def flags():
    """Each command's arguments and flags, with the values that they take."""
    context, found = click.Context(cli), {}
    for name in cli.list_commands(context):
        for parameter in cli.get_command(context, name).params:
            spellings = (
                parameter.opts if isinstance(parameter, click.Option) else [parameter.human_readable_name]
            )
            for spelling in spellings:
                found[f"{name} {spelling}"] = {
                    "choices": list(getattr(parameter.type, "choices", ())),
                    "is_flag": getattr(parameter, "is_flag", False),
                    "multiple": parameter.multiple,
                    "required": parameter.required,
                }
    return found


def calls(folder):
    """The file that each call writes, and its arguments. Later calls read what earlier ones wrote."""
    for name in aquadeck.examples():
        is_table = "," in aquadeck.example(name).partition("\n")[0] and name in (
            "river",
            "seawater",
            "survey",
        )
        source = f"{name}.csv" if is_table else f"{name}.deck"
        yield source, ["example", name]
        if name == "survey":
            yield "survey.survey.json", ["survey", source, "--of", "Cu", "--format", "json"]
            continue
        for program in PROGRAMS if is_table else [""]:
            stem, options = (f"{name}.{program}", ["--program", program]) if program else (name, [])
            for format_, suffix in (("printout", "out"), ("json", "json"), ("csv", "csv")):
                yield f"{stem}.run.{suffix}", ["run", source, *options, "--format", format_]
        for target in (*PROGRAMS, "phreeqc", "csv"):
            written = f"{name}.to-{target}." + {"phreeqc": "pqi", "csv": "csv"}.get(target, "deck")
            yield written, ["translate", source, "--to", target]
            if target != "phreeqc" and (folder / written).exists() and not name.startswith("sias"):
                options = ["--program", "wateqf"] if target == "csv" else []
                yield f"{name}.to-{target}.run.json", ["run", written, *options, "--format", "json"]
        if name in PROGRAMS:
            yield f"{name}.validate.json", ["validate", source, f"{name}.run.out", "--format", "json"]
            yield f"{name}.audit.json", ["audit", source, "--format", "json"]
    for format_ in ("json", "csv"):
        arguments = ["compare", "seawater.csv", "--programs", ",".join(PROGRAMS), "--format", format_]
        yield f"seawater.compare.{format_}", arguments
    yield "watspec.uncertainty.json", ["run", "watspec.deck", "--uncertainty", "--format", "json"]
    yield "watspec.recover.json", ["recover", "watspec.run.out", "--format", "json"]


def main(folder):
    os.chdir(folder)
    made = {}
    for name, arguments in calls(folder):
        ran = CliRunner().invoke(cli, arguments, catch_exceptions=False)
        if ran.exit_code < 2:
            Path(name).write_bytes(ran.stdout_bytes)
            made[name] = arguments
    for name, content in (("calls", made), ("api", public_api()), ("flags", flags())):
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        Path(f"{name}.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
