"""Describes the public signatures and command flags of the installed release. Run it to record a new release's."""

import inspect
import json

import typer.main

import cobotshop
from cobotshop import cli, figures

METHODS = (
    *("ShopBuilder", "ShopBuilder.add_workstation", "ShopBuilder.add_order", "ShopBuilder.add_task"),
    *("ShopBuilder.build", "Result.write", "Sweep.write", "Front.write", "Guide.advise", "Weights", "InputError"),
)


def signatures():
    """Maps each public function and documented method to its parameters, each as [name, kind, default]."""
    exported = {name: getattr(cobotshop, name) for name in cobotshop.__all__}
    public = {name: value for name, value in exported.items() if inspect.isfunction(value)}
    public |= {f"figures.{name}": getattr(figures, name) for name in figures.__all__}
    for name in METHODS:
        owner, _, method = name.partition(".")
        public[name] = getattr(exported[owner], method) if method else exported[owner]
    return {
        name: [
            [each.name, each.kind.name, "required" if each.default is each.empty else repr(each.default)]
            for each in inspect.signature(function).parameters.values()
        ]
        for name, function in public.items()
    }


def commands():
    """Maps each command to what its flags take. Its positional arguments go by their number."""
    group = typer.main.get_command(cli.app)
    return {name: _flags(command) for name, command in {"": group, **group.commands}.items()}


def _flags(command):
    flags = {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        takes = "nothing" if getattr(each, "is_flag", False) else "values" if each.multiple else "value"
        names = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts + each.secondary_opts
        flags |= dict.fromkeys(names, f"required {takes}" if each.required else takes)
    return flags


if __name__ == "__main__":
    names = [*cobotshop.__all__, *(f"figures.{name}" for name in figures.__all__)]
    lines = [f' "names": {json.dumps(names)}']
    for title, entries in (("signatures", signatures()), ("commands", commands())):
        rows = ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        lines.append(f' "{title}": {{\n{rows}\n }}')
    print("{\n" + ",\n".join(lines) + "\n}")
