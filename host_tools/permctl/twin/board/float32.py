"""Makes Python source compute as the Pico does, with every float operation rounded to 32 bits."""

import ast
import copy
import ctypes
import math
import operator
from array import array
from collections.abc import Callable, Iterable
from typing import Any

_OPERATORS = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "truediv",
    ast.FloorDiv: "floordiv",
    ast.Mod: "mod",
    ast.Pow: "pow",
}
_MAKE_FLOATS = {*dir(math), "float", "round", "pow", None}  # None: it has no name to tell by


def single(value: float) -> float:
    return ctypes.c_float(value).value


def shortened(value: Any) -> Any:
    """The same data, with each float as the few digits that the board would print for it."""
    if isinstance(value, dict):
        return {key: shortened(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [shortened(item) for item in value]
    if isinstance(value, float) and math.isfinite(value):
        candidates = (float(f"{value:.{digits}g}") for digits in (6, 7, 8, 9))
        return next((short for short in candidates if single(short) == value), value)
    return value


def _call(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(f"_float32_{name}", ast.Load()), list(arguments), [])


class Rounder(ast.NodeTransformer):
    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return ast.Constant(single(node.value)) if isinstance(node.value, float) else node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        name = _OPERATORS.get(type(node.op))
        return ast.copy_location(_call(name, node.left, node.right), node) if name else node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        name, target = _OPERATORS.get(type(node.op)), node.target
        twice = isinstance(target.value if isinstance(target, ast.Attribute) else target, ast.Name)
        self.generic_visit(node)
        if name and twice:  # it does no harm to name the target twice, and is much quicker
            old = copy.copy(target)
            old.ctx = ast.Load()
            return ast.copy_location(ast.Assign([target], _call(f"i{name}", old, node.value)), node)
        if name:
            node.value = _call("operand", node.value)
        return node

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        self.generic_visit(node.value if isinstance(node.value, ast.Call) else node)  # its result is not used
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """The firmware's own functions give rounded floats already, so only Python's need it."""
        self.generic_visit(node)
        name = node.func.attr if isinstance(node.func, ast.Attribute) else getattr(node.func, "id", None)
        return ast.copy_location(_call("result", node), node) if name in _MAKE_FLOATS else node


def runtime(on_operation: Callable[[], None] = lambda: None) -> dict[str, Any]:
    """The built-in names that rounded source needs."""

    cell = array("f", [0.0])

    def rounding(exact: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
        def apply(left: Any, right: Any) -> Any:
            result = exact(left, right)
            if type(result) is not float:
                return result
            on_operation()
            if type(left) is int or type(right) is int:  # a large integer loses its low bits first
                result = exact(single(left), single(right))
            cell[0] = result
            return cell[0]

        return apply

    def reflected(apply: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
        return lambda self, left: apply(left, self.value)

    operations = {name: rounding(getattr(operator, name)) for name in _OPERATORS.values()}
    # `a[f()] += b` must call f once, so b is wrapped, and Python hands the operation to the wrapper.
    wrapper = type("Operand", (), {f"__r{name}__": reflected(apply) for name, apply in operations.items()})

    def operand(value: Any) -> Any:
        if type(value) not in (int, float):
            return value
        wrapped = wrapper()
        wrapped.value = value
        return wrapped

    def total(values: Iterable[Any], start: Any = 0) -> Any:
        for value in values:
            start = operations["add"](start, value)
        return start

    return {
        **{f"_float32_{name}": apply for name, apply in operations.items()},
        **{f"_float32_i{name}": rounding(getattr(operator, f"i{name}")) for name in operations},
        "_float32_operand": operand,
        "_float32_result": lambda value: single(value) if type(value) is float else value,
        "sum": total,
    }
