"""Arithmetic on header words. Python's parser reads the text, but nothing of it is ever run as Python."""

from __future__ import annotations

import ast
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from usp.tool import ParameterError
from usp.tool.work import Floats, Record, Stream, value_reader

Formula = Callable[[Record], Floats]

_LONGEST = 1000  # characters
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod, ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive, ast.Not: np.logical_not,
    ast.Eq: np.equal, ast.NotEq: np.not_equal, ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater,
    ast.GtE: np.greater_equal, ast.And: np.logical_and, ast.Or: np.logical_or,
}  # fmt: skip
_FUNCTIONS: dict[int, dict[str, Callable[..., Any]]] = {  # by the number of their arguments
    1: {
        "round": lambda value: np.trunc(value + np.copysign(0.5, value)), "floor": np.floor, "ceil": np.ceil,
        "int": np.trunc, "abs": np.abs, "sign": np.sign, "sqrt": np.sqrt, "sin": np.sin, "cos": np.cos,
        "radians": np.radians, "degrees": np.degrees,
    },
    2: {"hypot": np.hypot, "min": np.minimum, "max": np.maximum, "atan2": np.arctan2},
    3: {"where": np.where},
}  # fmt: skip


def formula_of(text: str, stream: Stream) -> Formula:
    try:
        if len(text) > _LONGEST:
            raise ValueError
        return _formula(ast.parse(text, mode="eval").body, stream)
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError) as error:
        if isinstance(error, ParameterError):
            raise
        raise ParameterError(f"{text[:60]!r} is not arithmetic that utop knows; `man utop` lists what is") from None


def _formula(node: ast.expr, stream: Stream) -> Formula:
    def applied(function: Callable[..., Any], *parts: ast.expr) -> Formula:
        formulas = [_formula(part, stream) for part in parts]
        return lambda record: np.asarray(function(*(formula(record) for formula in formulas)), np.float64)

    match node:
        case ast.Constant(int() | float() as number):
            value = np.float64(number)
            return lambda record: np.full(len(record), value)
        case ast.Name(name):
            return value_reader(name, stream)
        case ast.UnaryOp(unary, operand) if type(unary) in _OPERATORS:
            return applied(_OPERATORS[type(unary)], operand)
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]) if type(sign) in _OPERATORS:
            return applied(_OPERATORS[type(sign)], left, right)
        case ast.BoolOp(joint, parts):
            return applied(lambda *values: reduce(_OPERATORS[type(joint)], values), *parts)
        case ast.IfExp(test, body, otherwise):
            return applied(np.where, test, body, otherwise)
        case ast.Call(ast.Name(name), parts, []) if name in _FUNCTIONS.get(len(parts), {}):
            return applied(_FUNCTIONS[len(parts)][name], *parts)
    raise ValueError
