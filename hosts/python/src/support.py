"""The parts of primop-python that are best said in Python.

It runs at the first install, so modules that are slow to load are imported where they are used.
"""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    import asyncio
    import inspect
    from collections.abc import Awaitable, Callable, Generator
    from typing import Any, Protocol

    class Call(Protocol):
        """A callback that an async builtin awaits."""

        function: Callable[..., object]
        args: tuple[object, ...]

        def succeed(self, result: object) -> None: ...
        def fail(self, error: BaseException) -> None: ...

    class Task(Protocol):
        """A running async builtin."""

        def advance(self, wake: Callable[[], None]) -> tuple[str, Any]: ...
        def close(self) -> None: ...


# How many callbacks an async builtin runs in a row before other tasks get their turn.
ROUNDS = 64


class BadIndex(IndexError, ValueError):
    """An object refused an index."""

    def __reduce__(self) -> tuple[Any, ...]:
        # No other process could import this class.
        return IndexError, self.args, vars(self)


class BadKey(KeyError, ValueError):
    """An object refused a key."""

    def __reduce__(self) -> tuple[Any, ...]:
        return KeyError, self.args, vars(self)

    def __str__(self) -> str:
        # A `KeyError` would quote the message, as if that were the key.
        return BaseException.__str__(self)


class Computed:
    """A constant or static getter of a class, which is made anew for each reader."""

    def __init__(self, make: Callable[[], object]) -> None:
        self.make = make
        self.__doc__ = make.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> object:
        return self.make()


class Both:
    """A name that means one thing on a class and another on its instances."""

    def __init__(self, static: Any, member: Any) -> None:
        self.static = static
        self.member = member

    def __get__(self, instance: object, owner: type | None = None) -> object:
        if instance is not None:
            return self.member.__get__(instance, owner)
        if isinstance(self.static, (Computed, staticmethod)):
            return self.static.__get__(None, owner)
        return self.static

    def __set__(self, instance: object, value: object) -> None:
        self.member.__set__(instance, value)


def add_computed(names: dict[str, Any], name: str, make: Callable[[], object]) -> None:
    """Gives a module a name whose value is made anew for each reader."""
    names.pop(name, None)
    if "__computed__" not in names:
        computed: dict[str, Callable[[], object]] = {}
        earlier = names.get("__getattr__")

        def read(wanted: str) -> object:
            if wanted in computed:
                return computed[wanted]()
            if earlier is not None:
                return earlier(wanted)
            raise AttributeError(f"module {names['__name__']!r} has no attribute {wanted!r}")

        names.update(__computed__=computed, __getattr__=read)
        names.setdefault("__dir__", lambda: [*names, *computed])
    names["__computed__"][name] = make


def export(names: dict[str, Any], new: list[str]) -> None:
    """Adds to a module's `__all__`."""
    known = names.setdefault("__all__", [])
    old = set(known)
    known.extend(name for name in dict.fromkeys(new) if name not in old)


def attributes(instance: object) -> tuple[dict[str, object], dict[str, object]]:
    """What a script's subclass has added, in its dict and in its slots."""
    slots: list[str] = __import__("copyreg")._slotnames(type(instance))
    filled = {name: getattr(instance, name) for name in slots if hasattr(instance, name)}
    return getattr(instance, "__dict__", {}), filled


def copy_attributes(old: object, new: object, memo: dict[int, object] | None) -> None:
    """Copies those attributes: in depth if there is a `memo`."""
    import copy

    state = {name: value for part in attributes(old) for name, value in part.items()}
    if memo is not None:
        memo[id(old)] = new
        state = copy.deepcopy(state, memo)
    for name, value in state.items():
        object.__setattr__(new, name, value)


def reduce(instance: object, base: type, contents: object) -> tuple[object, ...]:
    """Tells `pickle` how to make an object again from its contents."""
    from functools import partial

    state: object = attributes(instance)
    if hasattr(instance, "__setstate__"):
        state = getattr(instance, "__getstate__", lambda: vars(instance))()
    elif state == ({}, {}):
        state = None
    return partial(base.__new__, __contents__=contents), (type(instance),), state


def items_in(indexed: Any, part: slice) -> list[object]:
    return [indexed[index] for index in range(len(indexed))[part]]


def access(items: Any) -> tuple[bool, bool]:
    """Whether `[]` counts the places of a sequence, and whether to read it from a copy."""
    from collections import deque
    from collections.abc import Sequence

    if isinstance(items, deque):
        # Its `[]` walks from the nearer end.
        return True, True
    if isinstance(items, (list, tuple)):
        is_plain = type(items).__iter__ in (list.__iter__, tuple.__iter__)
        return is_plain, not is_plain
    if isinstance(items, Sequence) or not hasattr(items, "__iter__"):
        return True, False
    try:
        memoryview(items).release()
    except (TypeError, ValueError, BufferError):
        return False, True
    return True, False


def check_places(items: Any, copy: list[object]) -> None:
    """Refuses to change a sequence whose `[]` does not follow the order of its loop."""
    try:
        if [items[index] for index in range(len(copy))] == copy:
            return
    except (LookupError, TypeError):
        pass
    raise TypeError(f"this {type(items).__name__} cannot be changed by position")


def fields_of(record: Any) -> dict[str, object]:
    from dataclasses import fields

    return {field.name: getattr(record, field.name) for field in fields(record)}


def seconds_of(value: Any) -> object:
    """A span or point of time as primop's `Duration` and `SystemTime` take it, or `None`."""
    # A value cannot be of a module that has not been loaded.
    if datetime := sys.modules.get("datetime"):
        if isinstance(value, datetime.timedelta):
            return value.total_seconds()
        if isinstance(value, datetime.datetime):
            if value.utcoffset() is None:
                raise ValueError("a datetime needs a time zone to stand for a point of time")
            return value.timestamp()
    return None


def text_of(value: Any) -> object:
    """A path, address or date as text, or `None`."""
    if hasattr(type(value), "__fspath__"):
        return value.__fspath__()
    ip = sys.modules.get("ipaddress")
    if ip and isinstance(value, (ip.IPv4Address, ip.IPv6Address)):
        return str(value)
    datetime = sys.modules.get("datetime")
    if datetime and isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    return None


def literal(value: Any) -> str:
    """A default as a signature's text can hold it."""

    def is_literal(part: Any) -> bool:
        if isinstance(part, (list, dict)):
            inside = [*part, *part.values()] if isinstance(part, dict) else part
            return all(map(is_literal, inside))
        if isinstance(part, float):
            return part - part == 0
        return part is None or isinstance(part, (int, str, bytes))

    return ascii(value) if is_literal(value) else "..."


def signature(params: list[tuple[str, str, list[object]]]) -> inspect.Signature:
    """Each parameter is a name, a kind, and a list that holds its default if it has one."""
    from inspect import Parameter, Signature

    made = [
        Parameter(name, getattr(Parameter, kind), default=(*default, Parameter.empty)[0])
        for name, kind, default in params
    ]
    return Signature(sorted(made, key=lambda param: param.kind))


class Running:
    """The coroutine of an async builtin.

    One written in Python would keep its task if it were cancelled before its first step.
    """

    def __init__(self, task: Task, name: str) -> None:
        self._task = task
        self._steps = drive(task)
        self.__qualname__ = self._steps.__qualname__ = name  # type: ignore[attr-defined]

    def __await__(self) -> Generator[Any, None, object]:
        return self._steps.__await__()

    def send(self, value: None) -> object:
        return self._steps.send(value)

    def throw(self, *exception: Any) -> object:
        try:
            return self._steps.throw(*exception)
        finally:
            self._task.close()

    def close(self) -> None:
        self._steps.close()
        self._task.close()


async def drive(task: Task) -> object:
    """Runs an async builtin, and its callbacks, in the running event loop."""
    import asyncio
    from inspect import isawaitable

    loop = asyncio.get_running_loop()
    woken = asyncio.Event()
    answers: set[asyncio.Future[object]] = set()
    stops: list[BaseException] = []

    def wake() -> None:
        loop.call_soon_threadsafe(woken.set)

    def await_for(call: Call, result: Awaitable[object]) -> None:
        def reply(answer: asyncio.Future[object]) -> None:
            answers.discard(answer)
            woken.set()
            try:
                value = answer.result()
            except Exception as error:
                call.fail(error)
            except BaseException as error:
                stops.append(error)
            else:
                call.succeed(value)

        answer = asyncio.ensure_future(result)
        answer.add_done_callback(reply)
        # A future that was there before is not ours to cancel.
        if answer is not result:
            answers.add(answer)

    def serve(call: Call) -> None:
        try:
            result = call.function(*call.args)
        except Exception as error:
            call.fail(error)
        else:
            if isawaitable(result):
                await_for(call, result)
            else:
                call.succeed(result)

    try:
        rounds = 0
        while not stops:
            woken.clear()
            state, payload = task.advance(wake)
            if state == "done":
                return payload
            for call in payload:
                serve(call)
            rounds += 1
            if state == "waiting":
                await woken.wait()
            elif not payload or rounds % ROUNDS == 0:
                await asyncio.sleep(0)
        raise stops[0]
    finally:
        task.close()
        if not loop.is_closed():
            for answer in list(answers):
                answer.cancel()
