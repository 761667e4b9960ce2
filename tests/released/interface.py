"""A release's interface as plain data: its options from the help text, and its Python names by inspection."""

import inspect
import re

TOOLS = ("eign", "fkkstrip", "bdmute", "tvdafd", "pomega", "ttds3d", "hdrswap", "clean", "editt", "fftxy", "polymute")
COMMANDS = (*TOOLS, "usp info", "usp convert", "usp plot", "usp run", "usp demo", "usp masw", "usp view")

_KEY = r"(?:'-\?'|-[-\w.]+)"
_OPTION = re.compile(rf"  ({_KEY}(?:, {_KEY})*)(?: (\S+))?(.*)")


def options(help_text):
    """For each key and alias: the first key on its line, whether it takes a value, and the default that is shown."""
    found = {}
    for line in re.sub(r"\n {6,}", " ", help_text).splitlines():
        if not (match := _OPTION.fullmatch(line)):
            continue
        keys, placeholder, meaning = match[1].replace("'", "").split(", "), match[2], " ".join(match[3].split())
        if "-?" in keys:
            placeholder = None  # these keys fill their column, so the next word belongs to the meaning
        value = "none" if placeholder is None else "optional" if placeholder.startswith("[") else "needed"
        default = re.search(r"\((?:default: (.*)|(required))\)$", meaning)
        for key in keys:
            found[key] = {"same as": keys[0], "value": value, "default": default and (default[1] or default[2])}
    return found


def parameters(function):
    """[name, kind, default] for each parameter, in order. The default is None if there is none, else its repr."""
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
    ]


def python_names(usp):
    signatures, exceptions, attributes = {}, {}, []
    for name in usp.__all__:
        thing = getattr(usp, name)
        if inspect.isclass(thing) and issubclass(thing, Exception):
            exceptions[name] = [base.__name__ for base in thing.__mro__[1:]]
        elif callable(thing):
            signatures[name] = parameters(thing)
    record = usp.Record([[1.0, 2.0]], 4)
    for name in dir(record):
        if name.startswith("_"):
            continue
        if inspect.ismethod(member := getattr(record, name)):
            signatures[f"Record.{name}"] = parameters(member)
        else:
            attributes.append(name)
    dispersion = usp.pomega([[1.0] + [0.0] * 63] * 2, 4, [10, 20])
    return {
        "__all__": list(usp.__all__),
        "signatures": signatures,
        "exceptions": exceptions,
        "record attributes": attributes,
        "pomega fields": list(dispersion._fields),
        "pomega curve fields": list(dispersion.curve.dtype.names),
    }
