"""Everything public is documented and typed, and Python's own tools can read it."""

import importlib
import inspect
import pickle
import pickletools
import pkgutil
import re
import typing

import pytest

import bimodal as bm

#: Of the special methods, these take or give more than their names say.
DESCRIBED = ("__getitem__",)
TYPED = ("__init__", *DESCRIBED)


def is_ours(value):
    return getattr(value, "__module__", "").startswith("bimodal")


def functions_of(kind):
    for owner in reversed(kind.__mro__):
        for name, member in vars(owner).items() if is_ours(owner) else ():
            function = getattr(member, "fget", None) or getattr(member, "__func__", member)
            is_private = name.startswith("_") and not name.endswith("__")
            # What dataclasses and named tuples generate has no source.
            if inspect.isfunction(function) and not is_private:
                path = function.__code__.co_filename
                if "bimodal" in path and path.endswith(".py"):
                    yield name, function


def classes_in(hint):
    for part in typing.get_args(hint):
        yield from classes_in(part)
    if inspect.isclass(hint) and is_ours(hint):
        yield hint


def walk():
    """The exported names, the methods of classes, and the classes that any of those return."""
    names = [f"bimodal.{own.name}" for own in pkgutil.iter_modules(bm.__path__)]
    modules = [bm, *(importlib.import_module(name) for name in names if "._" not in name)]
    waiting = [(name, getattr(own, name)) for own in modules for name in own.__all__]
    found = {}
    while waiting:
        name, value = waiting.pop()
        if name in found or not callable(value):
            continue
        found[name] = value
        if inspect.isclass(value):
            waiting += [(f"{name}.{own}", member) for own, member in functions_of(value)]
            continue
        try:
            returned = typing.get_type_hints(value).get("return")
        except (NameError, TypeError):
            continue  # a test below names it
        waiting += [(kind.__name__, kind) for kind in classes_in(returned)]
    return found


PUBLIC = walk()


def faults(check):
    return sorted(name for name, value in PUBLIC.items() if not check(name, value))


def is_special(name, but):
    return name.endswith("__") and not name.endswith(but)


def test_the_walk_reaches_modules_methods_and_what_they_return():
    reached = {"Model.solve", "ExprArray.implies", "bfs", "value_graph", "Change", "CpSolver.solve"}
    assert reached <= PUBLIC.keys()


def test_everything_has_a_docstring():
    def is_described(name, value):
        generated = f"{value.__name__}("  # by a dataclass or a named tuple
        return is_special(name, DESCRIBED) or (value.__doc__ or generated).find(generated) != 0

    assert faults(is_described) == []


def test_everything_has_types_that_say_something():
    def is_typed(name, value):
        if is_special(name, TYPED) or not is_ours(value):
            return True
        annotations = inspect.get_annotations(value)
        if inspect.isfunction(value):
            needed = {*inspect.signature(value).parameters, "return"} - {"self", "cls"}
            if not needed <= annotations.keys():
                return False
        shown = (str(hint) for field, hint in annotations.items() if not field.startswith("_"))
        return not any(re.search(r"\bAny\b", text) for text in shown)

    assert faults(is_typed) == []


@pytest.mark.parametrize("tool", [inspect.getsource, inspect.signature, typing.get_type_hints])
def test_pythons_tools_can_read_everything(tool):
    def is_readable(_, value):
        try:
            tool(value)
        except (NameError, OSError, TypeError, ValueError):
            return False
        return True

    assert faults(is_readable) == []


def test_pickles_name_no_private_module():
    model = bm.Model()
    x = model.int_vars(2, 0, 1)
    result = model.solve(time_limit=10)
    kept = [model, x, x[0], 0.5 * x, 0.5 * x[0], bm.all_different(x), bm.Search(x), result]
    kept += [model.count(time_limit=10), model.propagate()[x[0]]]
    kept += [result.status, bm.HallSet([0], [0])]
    for protocol in range(2, pickle.HIGHEST_PROTOCOL + 1):
        data = pickle.dumps(kept, protocol)
        assert not any("bimodal._" in str(argument) for _, argument, _ in pickletools.genops(data))
        twins = pickle.loads(data)
        assert [(type(own), repr(own)) for own in twins] == [(type(own), repr(own)) for own in kept]


def test_exceptions_can_be_pickled():
    """Importing Dask puts its own way of pickling every exception in place of ours."""
    twin = pickle.loads(pickle.dumps(bm.Infeasible([0, 1], [0])))
    assert (type(twin), twin.variables, twin.values) == (bm.Infeasible, [0, 1], [0])
    result = bm.Model().solve(time_limit=10)
    assert pickle.loads(pickle.dumps(bm.Interrupted(result))).result.status is result.status
